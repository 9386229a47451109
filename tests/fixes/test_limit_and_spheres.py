"""fix nve/limit and fix nve/sphere."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError

LIMITED = SYSTEM + "fix move some nve/limit 0.005\nfix rest others nve\nfix drag all viscous 0.3\nrun 4"
DIPOLES = """
dimension {dimension}
atom_style hybrid sphere dipole
lattice {lattice} 0.7
region box block 0 5 0 5 -{depth} {depth}
create_box 1 box
create_atoms 1 box
mass 1 1
set type 1 diameter 0.8
set type 1 mass 1.5
set type 1 dipole/random 5 0.9
set atom 1*7 diameter 1.1
velocity all create 1.0 11 loop geom
pair_style lj/cut/dipole/cut 2.0
pair_coeff * * 1.0 1.0
timestep 0.004
fix move all nve/sphere {keywords}
run 4
"""
SPHERES = DIPOLES.format(dimension=3, lattice="sc", depth=2, keywords="update dipole")
DISCS = DIPOLES.format(dimension=2, lattice="sq", depth=0.5, keywords="disc")


def differing(report):
    return {check.quantity for check in report.checks if check.status == "differs"}


def test_limited_steps_agree(sim):
    assert set(verdicts(checked_on(sim, LIMITED)).values()) == {"agrees"}


def test_a_wrong_limit_is_caught(sim1):
    report = checked_on(sim1, LIMITED, ("limit 0.005", "limit 0.005005"))
    assert verdicts(report) == {"move": "differs", "rest": "agrees", "drag": "agrees"}


@pytest.mark.parametrize("script", [SPHERES, DISCS], ids=["spheres", "discs"])
def test_spinning_particles_agree(sim, script):
    report = checked_on(sim, script)
    assert verdicts(report) == {"move": "agrees"}, str(report)


def test_a_wrong_inertia_and_idle_dipoles_are_caught(sim1):
    assert differing(checked_on(sim1, DISCS, ("sphere disc", "sphere"))) == {"angular velocities"}
    assert differing(checked_on(sim1, SPHERES, (" update dipole", ""))) == {"dipoles"}


def test_the_dlm_integrator_is_unchecked(sim1):
    assert verdicts(checked_on(sim1, SPHERES.replace("update dipole", "update dipole/dlm"))) == {"move": "unchecked"}


def test_a_negative_limit_is_refused():
    with pytest.raises(InputError, match="distance"):
        fix.NveLimit(-1)
