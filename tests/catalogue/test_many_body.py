"""What the many-body styles need beyond the generic tests: units, hybrids, shifts and uneven files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, assert_all_agree, differing, scattered, write

from lammps_ext import Box, ForceSettings, InputError, Snapshot, pair
from lammps_ext.errors import FileFormatError, NotModelledError
from lammps_ext.io.eam import read_eam
from lammps_ext.io.locations import find_potential
from lammps_ext.reference.evaluation import QUANTITIES
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.pair.bond_order import bond_order
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import check_forces, compare_quantity

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")


def checked(sim, commands, units="metal", spacing=2.2):
    sim.load(scattered(BOXES["triclinic"], spacing, seed=3, units=units))
    sim.command(commands)
    sim.session.prepare()
    view = LiveView(sim.session)
    return check_forces(view), view.shares


@pytest.mark.parametrize(
    ("style", "words"),
    [
        ("tersoff", "SiC.tersoff Si NULL C"),
        ("tersoff/zbl", "SiC.tersoff.zbl Si NULL C"),
        ("tersoff/mod/c", "Si.tersoff.modc Si NULL Si"),
        ("vashishta", "InP.vashishta In NULL P"),
        ("eam/fs", "NiAlH_jea.eam.fs Ni NULL Al"),
        ("adp", "Ni.adp Ni NULL Ni"),
    ],
)
def test_real_units_in_a_hybrid_with_a_type_left_out(sim1, style, words):
    nuclei = "\n".join(f"pair_coeff {types} zbl 3 3" for types in ("1 2", "2 2", "2 3"))
    report, _ = checked(sim1, f"pair_style hybrid {style} zbl 2 3\npair_coeff * * {style} {words}\n{nuclei}", "real")
    assert_all_agree(report, 8)


def test_close_nuclei_agree(sim1):
    report, _ = checked(sim1, "pair_style tersoff/zbl\npair_coeff * * SiC.tersoff.zbl Si C C", "real", spacing=1.3)
    assert_all_agree(report, 4)


@pytest.mark.parametrize("skin", [0, 1])
def test_a_negative_shift_needs_the_skin(sim1, skin):
    report, _ = checked(sim1, f"neighbor {skin} bin\npair_style tersoff shift -0.1\npair_coeff * * Si.tersoff Si Si Si")
    assert (("tersoff", "forces") in differing(report)) == (skin == 0)
    assert len(report.having("agrees")) == (4 if skin else 0)
    assert any("negative shift" in warning for warning in report.warnings)


@pytest.mark.parametrize("words", ["SiC_1989.tersoff Si C Si", "SiC_1994.tersoff Si C Si", "CdTeZnSeHgS0.sw Cd Te Se"])
def test_entries_that_were_rounded_differently_agree_and_still_catch_an_error(sim1, words):
    style = words.split()[0].partition(".")[2]
    report, (share,) = checked(sim1, f"pair_style {style}\npair_coeff * * {words}")
    assert_all_agree(report, 4)
    assert "last digits" in report.checks[0].reason
    for quantity in QUANTITIES:
        planted = share.lammps.quantity(quantity) * 1.001
        assert compare_quantity(Subject("", "", 0, 1), quantity, planted, share.reference).status == "differs"


def changed(style, key, column, factor):
    entries = {triplet: list(values) for triplet, values in style.entries}
    entries[key][style.columns.index(column)] *= factor
    return type(style)(entries, style.elements, style.units)


@pytest.mark.parametrize(("style", "column"), [(pair.Tersoff, "A"), (pair.Vashishta, "H"), (pair.Vashishta, "rc")])
def test_entries_whose_order_matters_are_not_modelled(style, column):
    uneven = changed(style.examples()[0], ("Si", "C", "C"), column, 1.1)
    with pytest.raises(NotModelledError, match="order of the atoms"):
        uneven.reference(scattered(BOXES["cubic"], 2.2, units="metal"))


def test_bad_entries_are_refused():
    with pytest.raises(InputError, match="m of the entry Si C C must be 1 or 3"):
        changed(pair.Tersoff.examples()[0], ("Si", "C", "C"), "m", 2)
    with pytest.raises(InputError, match="inner <= cutoff"):
        pair.Zbl({(1, 1): (14, 14)}, 4.0, 3.0)
    with pytest.raises(FileFormatError, match="the function u"):
        read_eam(find_potential("CuNi.eam.alloy"), setfl=True, layout="adp")


def test_each_of_the_four_densities_of_eam_fs_has_its_place(sim1):
    rho, fall = 0.5 * np.arange(200), (1 - np.arange(200) / 199) ** 3
    lines = ["", "", "", "2 A B", f"200 0.5 200 {4 / 199} 4.0"]
    for k in (1, 2):
        lines += ["1 1.0 1.0 fcc", *(-np.sqrt(k * rho + 1)), *(k * fall), *((k + 4) * fall)]
    write("AB.eam.fs", "\n".join(map(str, [*lines, *fall, *(2 * fall), *(3 * fall), ""])))
    report, _ = checked(sim1, "pair_style eam/fs\npair_coeff * * AB.eam.fs B A B")
    assert_all_agree(report, 4)


@pytest.mark.parametrize("style", [pair.Tersoff, pair.Vashishta, pair.EamFs], ids=lambda style: style.name)
def test_a_lone_atom_a_dimer_and_a_straight_trimer_agree(sim1, style):
    positions = [[-9, -9, -9], [9, 9, 0], [9, 9, 2.2], [0, 0, 0], [1.9, 0, 0], [-2, 0, 0]]
    sim1.load(Snapshot(Box([-20] * 3, [20] * 3), positions, [1, 1, 3, 1, 2, 2], masses=[1.0] * 3, units="metal"))
    sim1.add(style.examples()[0])
    assert_all_agree(sim1.check(), 4)


def test_zbl_warns_that_it_ignores_weights():
    atoms = Snapshot(Box([-9] * 3, [9] * 3), [[0, 0, 0], [1.5, 0, 0]], [1, 1], bonds=[[1, 1, 2]], units="metal")
    zbl = pair.Zbl({(1, 1): (14, 14)}, 3.0, 4.0)
    half, full = (zbl.reference(atoms, ForceSettings(special_lj=(weight, 1, 1))) for weight in (0.5, 1))
    assert half.energy == full.energy > 0 == zbl.reference(atoms).energy
    assert (len(half.warnings), len(full.warnings)) == (1, 0)


@given(st.floats(0, 1e6), st.floats(0.5, 25))
def test_the_bond_order_is_its_plain_formula(x, n):
    assert bond_order(np.array([x]), n, n) == pytest.approx((1 + x**n) ** (-1 / (2 * n)), rel=1e-13)
