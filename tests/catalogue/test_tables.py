"""The table styles, their files, and the rule about them."""

from dataclasses import replace

import numpy as np
import pytest
from catalogue_cases import chains
from findings_support import checked, found
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import write

from lammps_ext import InputError, angle, bond, dihedral, pair
from lammps_ext.errors import FileFormatError
from lammps_ext.io.force_table import KEYWORD, ForceTable, format_force_table, read_force_table
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.tabulated import example_table
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import check_forces, compare_quantity

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")

# So coarse that any other interpolation would differ.
LENGTHS = example_table(np.linspace(0.5, 5, 12), lambda r: 9 * (1 - np.exp(1.5 - r)) ** 2)
ANGLES = example_table(np.linspace(0, 180, 9), lambda theta: 20 * np.cos(theta / 40), force_slopes=(0.003, -0.02))
TURN = example_table(np.arange(-170.0, 180, 30), lambda phi: 3 + 2 * np.cos((phi - 20) * np.pi / 90))
CONVERTED = replace(LENGTHS, units="metal", force_slopes=(3, -2))
COARSE = {
    "linear": [
        pair.Table({("*", "*"): LENGTHS, (2, 1): (CONVERTED, 4.0)}, "linear", 20),
        bond.Table(LENGTHS, "linear", 7),
        angle.Table(ANGLES, "linear", 7),
        dihedral.Table(TURN, "linear", 17),
    ],
    "spline": [
        bond.Table(LENGTHS, "spline", 7),
        angle.Table(ANGLES, "spline", 7),
        dihedral.Table(replace(TURN, force=None), "spline", 17),
    ],
    "lookup": [
        pair.Table({("*", "*"): LENGTHS}, "lookup", 20),
        dihedral.Table(replace(TURN, force=None), "linear", 17),
    ],
    "hybrid": [
        pair.Hybrid([pair.Table({(1, "*"): LENGTHS}, "linear", 20), pair.Soft({("2*", "2*"): 1.0}, 3.0)]),
        bond.ByType({1: bond.Table(LENGTHS, "linear", 7), 2: bond.Harmonic(1, 1)}),
        dihedral.ByType({1: dihedral.TableCut(TURN, "linear", 17, k=0.5, theta1=90), 2: dihedral.Table(TURN)}),
    ],
}


def forces_checked(sim, *styles):
    sim.load(chains(1))
    sim.command("special_bonds lj 0 0.3 0.5\nbond_style zero\nbond_coeff *\npair_style zero 6\npair_coeff * *")
    sim.add(*styles)
    sim.session.prepare()
    view = LiveView(sim.session)
    return check_forces(view), view.shares


@pytest.mark.parametrize("case", COARSE)
def test_coarse_tables_agree_and_a_planted_error_is_caught(sim1, case):
    report, shares = forces_checked(sim1, *COARSE[case])
    assert {check.status for check in report.checks} == {"agrees"}, str(report)
    used = [share for share in shares if share.name.startswith("table") and share.reference.terms]
    assert len(used) == len(COARSE[case])
    for share in used:
        planted = share.lammps.forces * (1 + 1e-6)
        assert compare_quantity(Subject("", "", 0, 1), "forces", planted, share.reference).status == "differs"


def test_a_switch_that_goes_negative_is_named(sim1):
    report, _ = forces_checked(sim1, dihedral.TableCut(TURN, theta1=90, theta2=120))
    assert any("known fault" in check.reason for check in report.having("differs")), str(report)


NUMBERS = st.floats(-1e30, 1e30)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=2, max_size=6, unique_by=lambda row: row[0]))
def test_a_table_reads_back(rows):
    table = ForceTable(*zip(*sorted(rows), strict=True), force_slopes=rows[0][1:], equilibrium=1.5, units="real")
    write("t", format_force_table(table, "bond"))
    assert read_force_table("t", KEYWORD) == table


@pytest.mark.parametrize(("spacing", "middle"), [("", 2), ("R 1 7", 4), ("RSQ 1 7", 5)])
def test_the_parameters_replace_the_distances(spacing, middle):
    write("t", f"A\nN 2\n\n1 1 0 0\n2 2 0 0\n\nB # note\n{spacing} N 3\n\n1 1 3 1\n2 2 2 1 extra\n3 7 1 1\n")
    assert read_force_table("t", "B") == ForceTable([1, middle, 7], [3, 2, 1], [1, 1, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("B\nN 2\n", "keyword 'A'"),
        ("A\nR 1 2\n", "t:2: .*expected N"),
        ("A\nN 2 R 1\n", "t:2: .*found 'R 1'"),
        ("A\nN 2\n\n1 1 0 0\n", "ends after 1 of 2"),
        ("A\nN 2\n\n1 1 0 0\n2 2,5 0 0\n", "t:5: .*decimal point"),
        ("A\nN 2\n\n1 1 0 0\n2 1 0 0\n", "t:5: .*above 1"),
    ],
)
def test_a_bad_file_is_named(text, message):
    write("t", text)
    with pytest.raises(FileFormatError, match=message):
        read_force_table("t", "A")


def test_bad_tables_are_refused():
    with pytest.raises(InputError, match="from 0 to 180"):
        angle.Table(LENGTHS)
    with pytest.raises(InputError, match="hold its cutoff"):
        pair.Table({(1, 1): (LENGTHS, 6.0)})
    with pytest.raises(InputError, match="same settings"):
        bond.ByType({1: bond.Table(LENGTHS, "linear"), 2: bond.Table(LENGTHS)}).commands()


LATTICE = """
    lattice fcc 0.8
    region box block 0 3 0 3 0 3
    create_box 1 box
    create_atoms 1 box
    mass 1 1.0
    pair_style table {}
    pair_coeff 1 1 t TABLE
    run 0
"""


def with_forces_scaled(factor, below=np.inf, style="linear 1000"):
    table = example_table(np.linspace(0.5, 2.5, 400), lambda r: 10 * np.exp(-2 * r))
    scaled = np.where(np.array(table.x) < below, factor, 1) * table.force
    write("t", format_force_table(replace(table, force=scaled), "pair"))
    return checked(LATTICE.format(style))


def test_a_wrong_force_column_is_measured_and_explains_the_warning():
    report = with_forces_scaled(0.9)
    (finding,) = report.findings
    assert (finding.id, finding.origin) == ("table", "in.test:8")
    assert "by 10.0%" in finding.message
    assert not report.having("differs")


def test_a_wrong_stretch_that_no_pair_visits_is_no_finding():
    assert not found(with_forces_scaled(-1, below=0.9), "table")


def test_a_bitmap_is_unchecked():
    report = with_forces_scaled(1, style="bitmap 12")
    assert "bitmap" in next(check.reason for check in report.having("unchecked") if check.kind == "pair")


def test_an_angle_derivative_per_radian_is_found(sim1):
    table = angle.Table.examples()[0].values
    sim1.load(chains())
    sim1.command("pair_style zero 6\npair_coeff * *\nbond_style zero\nbond_coeff *")
    sim1.add(angle.Table(replace(table, force=np.degrees(table.force))), *dihedral.TableCut.examples())
    sim1.command("write_data angles nocoeff")
    for name, text in sim1.session.files.items():
        write(name, text)
    declared = [line for kind in ("angle", "dihedral") for line in sim1.session.state.forces[kind].commands()]
    script = ["units real", "atom_style full", "read_data angles", "comm_modify cutoff 9", *declared, "run 0"]
    (finding,) = found(checked("\n".join(script)), "table")
    assert "by 98." in finding.message  # 1 - pi / 180
    assert "per degree" in finding.remedy


@pytest.mark.parametrize("name", ["s.restart", "s.data"])
def test_tables_survive_saving(sim1, name):
    sim1.load(chains(1))
    sim1.add(*COARSE["linear"][:3], dihedral.TableCut(TURN, theta1=90))
    energy = sim1.run(0)["PotEng"][0]
    sim1.save(name)
    sim1.reset()
    sim1.resume(name)
    assert sim1.run(0)["PotEng"][0] == pytest.approx(energy, rel=1e-12)
    assert not sim1.check().having("differs")
