"""The stress and the energy of a live simulation, and the wrappers of everyday settings."""

import numpy as np
import pytest
from scipy import constants
from support import mpiexec

from lammps_ext import Box, InputError, Snapshot, bond, crystals, fix, pair, settings

#: A metre, a joule, a kilogram and a metre per second in each unit system, from the manual's definitions.
BOHR, HARTREE = constants.value("Bohr radius"), constants.value("Hartree energy")
FROM_SI = {
    "real": (1e10, constants.N_A / 4184, 1 / constants.u, 1e-5),
    "metal": (1e10, 1 / constants.e, 1 / constants.u, 1e-2),
    "si": (1, 1, 1, 1),
    "cgs": (100, 1e7, 1e3, 100),
    "electron": (1 / BOHR, 1 / HARTREE, 1 / constants.u, 1e-15 / BOHR),  # per fs, whatever the manual says
    "micro": (1e6, 1e15, 1e15, 1),
    "nano": (1e9, 1e21, 1e21, 1),
}
SIGMA, EPSILON, MASS = 3.4e-10, 1.65e-21, 6.6e-26
ARM, VELOCITY = SIGMA * np.array([0.4, 0.7, 1.0]), np.array([100.0, -50.0, 30.0])


def liquid(sim):
    sim.load(crystals.fcc(1.6).build(3, masses=[1.0], units="lj"))
    sim.add(pair.LjCut({(1, 1): (1, 1)}, 2.0), settings.ThermalVelocities(1.5), fix.Nve())


@pytest.mark.parametrize("units", FROM_SI)
def test_two_argon_atoms_have_one_stress_in_every_unit_system(sim1, units):
    metre, joule, kilogram, speed = FROM_SI[units]
    box, positions = Box([0] * 3, [6 * SIGMA * metre] * 3), (SIGMA + np.array([0 * ARM, ARM])) * metre
    sim1.load(Snapshot(box, positions, velocities=[VELOCITY * speed, [0] * 3], masses=[MASS * kilogram], units=units))
    sim1.execute("neighbor", 0.1 * SIGMA * metre, "bin")
    sim1.add(pair.LjCut({(1, 1): (EPSILON * joule, SIGMA * metre)}, 2 * SIGMA * metre))
    r, volume = np.linalg.norm(ARM), (6 * SIGMA) ** 3
    pull = 24 * EPSILON * ((SIGMA / r) ** 6 - 2 * (SIGMA / r) ** 12) / r
    tension, motion = pull * np.outer(ARM, ARM) / r / volume, MASS * np.outer(VELOCITY, VELOCITY) / volume
    assert pull > 0
    assert sim1.stress("Pa", kinetic=False) == pytest.approx(tension, rel=1e-6)
    assert (sim1.stress() - sim1.stress(kinetic=False)) * 1e9 == pytest.approx(-motion, rel=1e-6)
    assert sim1.stress("eV/A^3", kinetic=False) == pytest.approx(tension * 1e-30 / constants.e, rel=1e-6)
    assert sim1.energy() / joule / EPSILON == pytest.approx(4 * ((SIGMA / r) ** 12 - (SIGMA / r) ** 6))


def test_after_a_run_they_are_the_thermo_output_and_need_no_other(sim):
    liquid(sim)
    sim.add(settings.Timestep(0.002), settings.ThermoEvery(5))
    thermo, script = sim.run(10), sim.script()
    assert thermo["Step"].tolist() == [0, 5, 10]
    assert thermo["Temp"][0] == pytest.approx(1.5)
    assert -sim.stress(None).trace() / 3 == pytest.approx(thermo["Press"][-1])
    assert sim.energy() == pytest.approx(108 * thermo["PotEng"][-1])
    atoms, virial = sim.snapshot(), sim.stress(None, kinetic=False)
    assert virial - sim.stress(None) == pytest.approx(atoms.velocities.T @ atoms.velocities / atoms.box.volume)
    assert sim.script() == script
    assert "timestep 0.002" in script
    sim.add(settings.ThermalVelocities(0))
    assert sim.stress(None) == pytest.approx(virial)


def test_the_virial_is_the_same_under_another_temperature_compute(sim1):
    liquid(sim1)
    sim1.run(5)
    virial = sim1.stress(None, kinetic=False)
    sim1.command("compute flat all temp/partial 1 0 0\nthermo_modify temp flat")
    assert sim1.stress(None, kinetic=False) == pytest.approx(virial)
    assert sim1.stress(None)[1, 1] == pytest.approx(virial[1, 1])


def test_two_dimensions(sim1):
    sim1.load(crystals.hexagonal(1.2).build(4, masses=[1.0], units="metal"))
    sim1.add(pair.LjCut({(1, 1): (1, 1)}, 1.5))
    at_rest = sim1.stress(None)
    sim1.add(settings.ThermalVelocities(300))
    assert at_rest[0, 0] > 0
    assert sim1.stress(None, kinetic=False) == pytest.approx(at_rest, abs=1e-6)
    with pytest.raises(InputError, match="force per length"):
        sim1.stress()


def test_what_has_no_stress_is_refused(sim1):
    for read in sim1.stress, sim1.energy:
        with pytest.raises(InputError, match="load a snapshot first"):
            read()
    liquid(sim1)
    for unit, message in ("GPa", "lj units has no value"), ("gpa", "must be one of"):
        with pytest.raises(InputError, match=message):
            sim1.stress(unit)


def test_velocities_do_not_depend_on_the_ranks(sim1, sim2):
    liquid(sim1), liquid(sim2)
    velocities = sim1.snapshot().velocities
    assert sim2.snapshot().velocities == pytest.approx(velocities)
    assert velocities.sum(axis=0) == pytest.approx([0, 0, 0], abs=1e-10)
    sim1.add(settings.ThermalVelocities(1.5, seed=2))
    assert not np.allclose(sim1.snapshot().velocities, velocities)


def test_special_bonds_weigh_a_bonded_pair(sim1):
    dimer = Snapshot(Box([0] * 3, [9] * 3), [[1, 1, 1], [3, 1, 1]], charges=[1, -1], molecules=[1, 1], masses=[1])
    sim1.load(dimer.replace(bonds=[(1, 1, 2)], units="lj"))
    sim1.add(pair.LjCutCoulCut({(1, 1): (1, 1)}, 3.0), bond.Harmonic(1, 2))
    sim1.add(settings.SpecialBonds(lj=(0.5, 0, 0), coulomb=(0.25, 0, 0)))
    assert sim1.energy() == pytest.approx(0.5 * 4 * (2**-12 - 2**-6) - 0.25 / 2)


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (settings.Timestep, [0], "positive"),
        (settings.ThermoEvery, [2.5], "whole number"),
        (settings.ThermalVelocities, [-1], "at least 0"),
        (settings.ThermalVelocities, [1, 2**31 - 1], "at most"),
        (settings.SpecialBonds, [0.5], "three weights"),
        (settings.SpecialBonds, [(0, 0, 2)], "at most 1"),
    ],
)
def test_bad_settings_are_refused(kind, arguments, message):
    with pytest.raises(InputError, match=message):
        kind(*arguments)


@pytest.mark.sweep
def test_every_rank_gets_the_stress_under_mpiexec(sim1):
    liquid(sim1)
    done = mpiexec(f"""
from mpi4py import MPI
from lammps_ext import Simulation, crystals, pair, settings
with Simulation(comm=MPI.COMM_WORLD) as sim:
    sim.load(crystals.fcc(1.6).build(3, masses=[1.0], units="lj"))
    sim.add(pair.LjCut({{(1, 1): (1, 1)}}, 2.0), settings.ThermalVelocities(1.5))
    assert abs(sim.stress(None, kinetic=False) - {sim1.stress(None, kinetic=False).tolist()}).max() < 1e-10
    assert abs(sim.stress(None) - {sim1.stress(None).tolist()}).max() < 1e-10
    assert abs(sim.energy() - {sim1.energy()}) < 1e-9
""")
    assert done.returncode == 0, done.stdout + done.stderr


def test_they_follow_the_atoms_when_these_are_set(sim):
    liquid(sim)
    before = sim.stress(None), sim.energy()
    atoms = sim.snapshot()
    wider = atoms.strained(0.01)
    sim.set(box=wider.box, positions=wider.positions)
    assert sim.stress(None)[0, 0] > before[0][0, 0]
    assert sim.energy() > before[1]
    sim.set(box=atoms.box, positions=atoms.positions)
    assert sim.stress(None) == pytest.approx(before[0])


def test_reading_them_between_frames_leaves_the_trajectory_alone(sim1):
    def start():
        sim1.reset()
        liquid(sim1)
        sim1.add(fix.Langevin(1.5, 0.5, seed=3), settings.ThermoEvery(5))

    start()
    thermo, end = sim1.run(15), sim1.snapshot()
    start()
    read = {atoms.step: (-sim1.stress(None).trace() / 3, sim1.energy() / 108) for atoms in sim1.frames(15, every=5)}
    assert read[10] == pytest.approx((thermo["Press"][2], thermo["PotEng"][2]))
    assert sim1.snapshot().positions == pytest.approx(end.positions, abs=1e-12)
