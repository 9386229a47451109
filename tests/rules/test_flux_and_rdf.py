import numpy as np
import pytest
from findings_support import checked, found
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext import Snapshot
from lammps_ext.model.box import Box
from lammps_ext.rules.vacuum import vacuum_gaps

WATER = """
    units real
    atom_style full
    region box block 0 12 0 12 0 12
    create_box 2 box bond/types 1 angle/types 1 extra/bond/per/atom 2 extra/angle/per/atom 1 extra/special/per/atom 2
    create_atoms 1 single 4 4 4
    create_atoms 2 single 5 4 4
    create_atoms 2 single 4 5 4
    create_atoms 1 single 9 9 9
    mass * 10
    set atom 1*3 mol 1
    group water id 1:3
    group lone id 4
    pair_style lj/cut 4
    pair_coeff * * 0.1 1
    bond_style harmonic
    bond_coeff 1 100 1
    angle_style harmonic
    angle_coeff 1 50 90
    create_bonds single/bond 1 1 2
    create_bonds single/bond 1 1 3
    create_bonds single/angle 1 2 1 3
    compute ke all ke/atom
    compute pe all pe/atom
"""


def flux(keywords, commands="", group="all"):
    report = checked(f"""{WATER}{commands}
        compute s all stress/atom NULL {keywords}
        compute j {group} heat/flux ke pe s
        run 0
    """)
    assert not report.stopped
    return found(report, "heat-flux-bonded")


@pytest.mark.parametrize(
    ("keywords", "commands", "terms"),
    [
        ("", "", "of 1 angle from"),
        ("virial", "fix hold water shake 1e-6 20 0 b 1 a 1", "of the constraints of fix hold from"),
        ("pair fix", "fix hold water rigid/small molecule", "of the constraints of fix hold from"),
    ],
)
def test_terms_that_spoil_a_flux(keywords, commands, terms):
    (finding,) = flux(keywords, commands)
    assert terms in finding.message
    assert finding.remedy == f"Use `{f'compute s all centroid/stress/atom NULL {keywords}'.strip()}`."


@pytest.mark.parametrize("case", [("pair bond",), ("virial", "angle_style none"), ("virial", "", "lone")])
def test_a_flux_without_such_terms(case):
    assert not flux(*case)


def test_the_remedy_with_kspace_is_one_that_lammps_accepts():
    charged = """
        set atom 1 charge -1
        set atom 2*3 charge 0.5
        pair_style coul/long 5
        pair_coeff * *
        kspace_style ewald 1e-3
    """
    (finding,) = flux("virial", charged)
    moved = finding.remedy.split("`")[1]
    second = f"compute c all centroid/stress/atom NULL {moved}\ncompute k all heat/flux ke pe c"
    assert not flux("pair bond kspace", charged + second)


def disc(commands, length=30, steps=None):
    script = f"""
        units metal
        dimension 2
        lattice sq 3
        region box block 0 10 0 {length} -0.5 0.5
        region filled block 0 10 0 9.5 -0.5 0.5
        create_box 1 box
        create_atoms 1 region filled
        mass 1 40
        pair_style lj/cut 6
        pair_coeff 1 1 0.01 2.7
        compute g all rdf 10
        {commands}
        run 4
    """
    report = checked(script, steps)
    assert not report.stopped
    return [finding for finding in (*report.findings, *report.undecided) if finding.id == "rdf-vacuum"]


def test_a_strip_in_two_dimensions():
    (finding,) = disc("displace_atoms all move 0 -4 0")
    assert "70% of the box is vacuum (along y)" in finding.message
    assert finding.origin == "in.test:12"


def test_a_narrow_gap_is_no_vacuum():
    assert not disc("", length=11)


def test_a_barostat_may_yet_close_the_gap():
    (finding,) = disc("velocity all create 10 1\nfix 1 all nph y 100 100 1", steps=2)
    assert finding.severity == "undecided"


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2000), st.integers(0, 1000), st.sampled_from([0, 0.02]))
def test_a_gas_has_no_vacuum(count, seed, vapour):
    positions = np.random.default_rng(seed).random((count, 3)) * [5, 5, 200]
    assert not vacuum_gaps(Snapshot(Box([0, 0, 0], [5, 5, 200]), positions), vapour)


def test_vapour_does_not_hide_a_gap():
    positions = np.random.default_rng(1).random((1000, 3)) * 10
    positions[:10, 2] = np.linspace(12, 38, 10)
    (gap,) = vacuum_gaps(Snapshot(Box([0, 0, 0], [10, 10, 40]), positions), 0.02)
    assert (gap.axis_name, gap.fraction) == ("z", pytest.approx(0.75, abs=0.01))
