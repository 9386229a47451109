"""fix shake and fix rattle."""

import pytest
from fix_support import checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError

WATER = """water

3 atoms
2 bonds
1 angles

Coords

1 0 0 0
2 0.7569503 0.5858823 0
3 -0.7569503 0.5858823 0

Types

1 1
2 2
3 2

Charges

1 -0.8
2 0.4
3 0.4

Bonds

1 1 1 2
2 1 1 3

Angles

1 1 2 1 3

Shake Flags

1 1
2 1
3 1

Shake Atoms

1 1 2 3
2 1 2 3
3 1 2 3

Shake Bond Types

1 1 1 1
2 1 1 1
3 1 1 1
"""
SYSTEM = """
units real
atom_style full
lattice sc 3.4
region box prism 0 3 0 3 0 3 0.2 0 0
create_box 2 box bond/types 1 angle/types 1 extra/bond/per/atom 2 extra/angle/per/atom 1 extra/special/per/atom 2
mass 1 15.999
mass 2 1.008
molecule water {path}
create_atoms 0 box mol water 5
pair_style lj/cut/coul/cut 4.5
pair_coeff * * 0 1
pair_coeff 1 1 0.15 3.15
bond_style harmonic
bond_coeff 1 450 0.9572
angle_style harmonic
angle_coeff 1 55 104.52
velocity all create 300 3 loop geom
timestep 1
thermo 1
"""
LONGER = ("450 0.9572", "450 0.9581572")
NVE, NVT = "fix move all nve", "fix move all nvt temp 300 300 20"
INSIDE = "displace_atoms all move 2.0 1.7 1.7 units box\n"
SHAKE, RATTLE = "fix hold all shake 1e-4 50 0 b 1 a 1", INSIDE + "fix hold all rattle 1e-10 200 0 b 1 a 1"
TIP4P = "pair_style lj/cut/tip4p/cut 1 2 1 1 0.15 4.5\npair_coeff * * 0 1\npair_coeff 1 1 0.15 3.15"
QUICK = ("npt", "rattle and nvt", "tip4p")
COMPANY = {
    "nvt": [NVT, SHAKE],
    "npt": [SHAKE.replace("1e-4", "1e-10"), "fix move all npt temp 300 300 20 aniso 1 1 200"],
    "rattle and nvt": [NVT, RATTLE],
    "tip4p": [TIP4P, NVE, SHAKE],
    "by mass": [NVE, "fix hold all shake 1e-8 50 0 m 1.0"],
    "group": ["group some id 1:30", INSIDE, NVE, "fix hold some rattle 1e-8 50 0 t 2 a 1"],
    "second run": [NVE, SHAKE, "run 2", "timestep 0.5"],
    "force before": [NVE, "fix drag all viscous 5", RATTLE],
}


@pytest.fixture
def water(tmp_path):
    (tmp_path / "water.mol").write_text(WATER)
    return lambda *lines: SYSTEM.format(path=tmp_path / "water.mol") + "\n".join([*lines, "run 4"])


@pytest.mark.parametrize("hold", [SHAKE, RATTLE], ids=["shake", "rattle"])
def test_water_agrees_and_a_wrong_length_is_blamed_on_the_constraint(sim, water, hold):
    report = checked_on(sim, water(NVE, hold))
    assert verdicts(report) == {"move": "agrees", "hold": "agrees"}, str(report)
    assert {"forces", "distances", "distances aimed at"} <= {row.quantity for row in report.checks}
    assert verdicts(checked_on(sim, water(NVE, hold), LONGER)) == {"move": "agrees", "hold": "differs"}


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.sweep) for name in COMPANY]
)
def test_in_company(sim1, water, name):
    report = checked_on(sim1, water(*COMPANY[name]))
    assert set(verdicts(report).values()) == {"agrees"}, str(report)
    assert "distances" in {row.quantity for row in report.checks}
    planted = verdicts(checked_on(sim1, water(*COMPANY[name]), LONGER))
    assert [name for name in planted if planted[name] == "differs"] == ["hold"]


@pytest.mark.parametrize(
    ("hold", "plant"),
    [
        (SHAKE, ("55 104.52", "55 104.62")),
        (SHAKE, (" a 1", "")),
        (SHAKE.removesuffix(" a 1"), ("0 b 1", "0 b 1 a 1")),
        (RATTLE, ("all rattle", "all shake")),
        (RATTLE, ("1e-10 200", "1e-10 1")),
    ],
)
def test_other_errors_are_caught(sim1, water, hold, plant):
    assert verdicts(checked_on(sim1, water(NVE, hold), plant))["hold"] == "differs"


def test_it_tells_how_far_a_later_force_moves_the_distances(sim1, water):
    report = checked_on(sim1, water(NVE, SHAKE, "fix bath all langevin 300 300 10 1"))
    (row,) = [row for row in report.checks if row.quantity == "distances"]
    assert row.status == "agrees"
    assert "off by up to" in row.reason


def test_molecules_that_were_added_are_held(sim1, water):
    adding = "change_box all z final 0 30 units box\nregion top block 3 8 3 8 16 24 units box\n"
    adding += "fix add all deposit 2 0 1 5 region top near 2 mol water shake hold units box"
    text = water(NVE, SHAKE + " mol water", adding, "run 3", "unfix add")
    report = checked_on(sim1, text)
    assert verdicts(report)["hold"] == "agrees", str(report)
    assert verdicts(checked_on(sim1, text, LONGER))["hold"] == "differs"


def test_the_fault_of_rattle_at_a_periodic_boundary_is_named(sim, water):
    report = checked_on(sim, water(NVE, RATTLE.removeprefix(INSIDE)))
    assert verdicts(report) == {"move": "agrees", "hold": "differs"}
    assert all("periodic boundary" in row.reason for row in report.having("differs")), str(report)


def test_the_virial_is_compared(sim1, water):
    report = checked_on(sim1, water(NVE, SHAKE))
    assert [row.status for row in report.checks if row.quantity == "virial" and row.name == "hold"] == ["agrees"]


def test_molecules_that_it_does_not_know_are_unchecked(sim1, water):
    more = "change_box all z final 0 30 units box\ncreate_atoms 0 single 5 5 20 mol water 3 units box"
    assert verdicts(checked_on(sim1, water(NVE, SHAKE + " mol water", more)))["hold"] == "unchecked"


def test_rattle_before_its_integrator_is_unchecked(sim1, water):
    assert verdicts(checked_on(sim1, water(RATTLE, NVE))) == {"move": "unchecked", "hold": "unchecked"}


@pytest.mark.parametrize("arguments", [{}, {"bonds": 1}, {"bonds": [0]}, {"types": ["a b"]}, {"masses": [-1]}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        fix.Shake(**arguments)
