"""The rules timestep, energy-drift and damping-time."""

import math
import re

import pytest
from findings_support import checked, found
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext.rules.times import rounded_down

WATER = """
    units real
    atom_style full
    region box block 0 30 0 30 0 30
    create_box 2 box bond/types 1 angle/types 1 extra/bond/per/atom 2 extra/angle/per/atom 1 extra/special/per/atom 2
    mass 1 15.999
    mass 2 1.008
    pair_style lj/cut/coul/cut 6
    pair_coeff * * 0 1
    pair_coeff 1 1 0.155 3.165
    bond_style harmonic
    bond_coeff 1 529.58 1.0
    angle_style harmonic
    angle_coeff 1 37.95 109.47
    create_atoms 1 single 5 5 5
    create_atoms 2 single 6 5 5
    create_atoms 2 single 4.6667 5.9428 5
    set atom * mol 1
    create_bonds single/bond 1 1 2
    create_bonds single/bond 1 1 3
    create_bonds single/angle 1 2 1 3
    {}
    run 2
"""
DIMER = """
    units {units}
    dimension 2
    atom_style bond
    region box prism 0 {side} 0 {side} -{length} {length} {length} 0 0
    create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
    mass 1 {mass}
    pair_style zero {length}
    pair_coeff * *
    neighbor {length} nsq
    bond_style hybrid harmonic
    bond_coeff 1 harmonic {k} {length}
    create_atoms 1 single $(4*{length}) $(4*{length}) 0 units box
    create_atoms 1 single $(5*{length}) $(4*{length}) 0 units box
    create_bonds single/bond 1 1 2
    group first id 1
    fix move all nve
    {more}
    timestep {dt}
    run 1
"""
LIQUID = """
    lattice fcc 0.8
    region box block 0 3 0 3 0 3
    create_box 1 box
    create_atoms 1 box
    mass 1 1.0
    velocity all create 3.0 1 loop geom
    pair_style lj/cut 2.0
    pair_coeff 1 1 1.0 1.0
    {}
    run 200
"""
SOFT = LIQUID.replace("lj/cut 2.0", "soft 1.2").replace("1 1 1.0 1.0", "1 1 20.0")
STALE = "neighbor 0.0 bin\nneigh_modify every 30 check no\n"


def dimer(steps_a_period, more="", units="lj", mass=1.0, k=100.0, length=1.0):
    """Two atoms on a spring, whose period is known."""
    period = 2 * math.pi * math.sqrt(mass / (4 * k))
    text = DIMER.format(
        units=units, mass=mass, k=k, length=length, side=10 * length, more=more, dt=period / steps_a_period
    )
    return found(checked(text), "timestep"), period


@pytest.mark.parametrize("system", [{}, {"units": "si", "mass": 2e-26, "k": 250.0, "length": 1e-10}])
def test_the_period_is_that_of_the_spring(system):
    (finding,), period = dimer(6, **system)
    assert float(re.search(r"period of (\S+)", finding.message)[1]) == pytest.approx(period, rel=5e-3)
    assert finding.severity == "warning"
    assert not dimer(7.5, **system)[0]


def test_a_step_that_diverges_is_an_error():
    assert [finding.severity for finding in dimer(3)[0]] == ["error"]


def test_a_frozen_partner_slows_the_vibration():
    assert not dimer(6, "fix hold first setforce 0 0 0")[0]
    assert dimer(6, "fix hold first setforce NULL 0 0")[0]


@pytest.mark.parametrize(
    ("commands", "is_found"),
    [
        ("fix move all nve\ntimestep 1", False),
        ("fix move all nve\ntimestep 2", True),
        ("fix move all nve\nfix hold all shake 1e-6 20 0 b 1 a 1\ntimestep 4", False),
        ("fix move all nve\nfix hold all shake 1e-6 20 0 b 1\ntimestep 2", False),
        ("fix move all nve\nfix hold all shake 1e-6 20 0 b 1\ntimestep 5", True),
        ("fix move all rigid/small molecule\ntimestep 4", False),
        ("fix move all nve\nrun_style respa 2 4 bond 1 pair 2\ntimestep 2", False),
        ("fix move all nve\nrun_style respa 2 4 bond 2 pair 2\ntimestep 2", True),
        ("fix move all nve\ntimestep 2\nfix adapt all dt/reset 1 NULL 2 0.01", False),
        ("fix move all nve\nfix adapt all dt/reset 1 2 3 0.01", True),
        ("fix move all nve/limit 0.01\ntimestep 2", False),
    ],
)
def test_water(commands, is_found):
    report = checked(WATER.format(commands))
    assert (bool(found(report, "timestep")), report.stopped) == (is_found, "")


def test_a_run_that_fails_is_explained():
    report = checked(LIQUID.format("fix move all nve\ntimestep 0.5"))
    assert report.stopped
    assert [finding.origin for finding in found(report, "timestep")] == ["in.test:11"]


def test_atoms_that_a_cut_minimization_left_too_close_are_undecided():
    script = LIQUID.format("displace_atoms all random 1 1 1 7\nminimize 0 0 100 1000\nfix move all nve")
    report = checked(script, steps=0)
    assert not found(report, "timestep")
    assert "timestep" in [finding.id for finding in report.undecided]


@pytest.mark.parametrize(
    "commands",
    [
        "fix move all nve\nthermo 20",
        "fix move all nve\nthermo_style custom step temp",
        "fix move all nvt temp 1.5 1.5 0.5",
        "fix move all npt temp 1.5 1.5 0.5 iso 5 5 5\nthermo_style custom step econserve\nthermo_modify norm no",
        "fix move all nve\nfix heat all temp/berendsen 1 1 0.5\nrun 20",
        "fix move all nve\nfix heat all langevin 1 1 2 1 tally yes\nthermo_style custom step etotal ecouple",
    ],
)
def test_drift_is_found_only_where_pairs_are_missed(commands):
    (finding,) = found(checked(SOFT.format(STALE + commands)), "energy-drift")
    assert (finding.origin, finding.severity) == ("in.test:11", "warning")
    assert not found(checked(SOFT.format(commands)), "energy-drift")


@pytest.mark.parametrize(
    "commands",
    [
        "fix move all nve\nfix push all addforce 2 0 0",
        "fix move all nve\nfix cool all langevin 0.1 0.1 0.5 1",
        "fix move all nvt temp 3 0.1 0.1",
        "fix move all nve\nrun 20 every 10 'velocity all scale 5'",
    ],
)
def test_work_is_no_drift(commands):
    assert not found(checked(LIQUID.format(commands)), "energy-drift")


def test_a_list_with_enough_skin_is_not_blamed():
    script = SOFT.format("neighbor 3 bin\nneigh_modify every 1 check no\nfix move all nve\ntimestep 0.06")
    (finding,) = found(checked(script), "energy-drift")
    assert (finding.origin, "timestep 0.03" in finding.remedy) == ("in.test:13", True)


def test_the_jump_at_the_cutoff_is_no_drift():
    """The first shell of the lattice lies just inside the cutoff, and half of it leaves."""
    script = LIQUID.format("fix move all nve").replace("lj/cut 2.0", "lj/cut 1.22")
    assert not found(checked(script), "energy-drift")


def test_a_cut_run_is_undecided_only_where_energy_is_conserved():
    for commands, is_undecided in [("fix move all nve", True), ("fix move all nve\nfix drag all viscous 1", False)]:
        undecided = checked(LIQUID.format(commands), steps=5).undecided
        assert ("energy-drift" in [finding.id for finding in undecided]) == is_undecided


@pytest.mark.parametrize(
    ("commands", "said"),
    [
        ("fix bath all nvt temp 300 300 0.1", "thermostat.*too short.*use 100,"),
        ("fix bath all npt temp 300 300 100 iso 1 1 1", "barostat.*too short.*use 1000,"),
        ("fix bath all rigid/small molecule langevin 300 300 1e5 1", "thermostat.*too slow"),
        ("fix bath all npt temp 300 300 100 iso 1 1 1000", ""),
        ("fix bath all nvt temp 300 300 1000\ntimestep 0.01", ""),
        ("fix move all nve\nfix bath all temp/csvr 300 300 0.1 1", ""),
        ("fix move all nve\nfix bath all temp/berendsen 300 300 1", ""),
    ],
)
def test_damping_times(commands, said):
    findings = found(checked(WATER.format(commands), steps=0), "damping-time")
    assert [bool(re.search(said, str(finding))) for finding in findings] == ([True] if said else [])


def test_a_weak_thermostat_may_have_a_long_run():
    script = WATER.format("fix move all nve\nfix bath all langevin 300 300 1e5 1").replace("run 2", "run 1000000")
    assert not found(checked(script, steps=0), "damping-time")


@given(st.floats(1e-20, 1e6))
def test_an_advised_step_is_a_little_shorter(value):
    assert value / 2.001 < rounded_down(value) <= value * (1 + 1e-8)
