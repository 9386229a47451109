"""`Simulation.set`, `forces` and `on_ranks`."""

import numpy as np
import pytest
from support import mpiexec

from lammps_ext import Box, Simulation
from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.errors import Error, InputError
from lammps_ext.session import setting
from lammps_ext.verify.probes.copy import Copy

CUBE = "block 0 3 0 3 0 3"
PRISM = "prism 0 3 0 3 0 3 1 0.5 -0.5"


def liquid(sim, region=CUBE, boundary="p p p"):
    """Charged dimers, whose IDs have a gap."""
    sim.command(f"""
        atom_style full
        boundary {boundary}
        lattice fcc 0.8 origin 0.1 0.1 0.1
        region box {region}
        create_box 2 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
        create_atoms 1 box
        group gone id 7
        delete_atoms group gone compress no
        mass * 1
        pair_style lj/cut/coul/cut 2
        pair_coeff * * 1 1
        pair_coeff 2 2 0.5 0.9
        bond_style harmonic
        bond_coeff 1 10 1.1
        create_bonds single/bond 1 1 2
        create_bonds single/bond 1 3 4
    """)
    return sim.snapshot()


def noise(atoms, seed=0):
    return np.random.default_rng(seed).normal(0, 0.03, (len(atoms), 3))


def assert_same(one, other, tolerance=1e-11):
    assert one.box == other.box
    for name in ("ids", "types", "bonds", "charges", "unwrapped", "velocities"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=0, atol=tolerance, err_msg=name)


def replayed(sim):
    with Simulation() as other:
        other.command(sim.script())
        return other.snapshot()


@pytest.mark.parametrize("region", [CUBE, PRISM])
def test_atoms_move_any_distance(sim, region):
    atoms = liquid(sim, region)
    sim.set(positions=atoms.positions + noise(atoms))
    forces = sim.forces()
    assert np.abs(forces).max() > 1
    far = atoms.positions + noise(atoms) + np.array([17.7, -42.1, 2.6])
    sim.set(positions=far)
    assert sim.snapshot().forces is None
    np.testing.assert_allclose(sim.forces(), forces, atol=1e-9)
    assert_same(sim.snapshot(), atoms.replace(positions=far))
    assert np.all(np.abs(atoms.box.fractional(sim.snapshot().positions) - 0.5) <= 0.5)


def test_image_flags_follow_wrapped_unwrapped_and_repeated_positions(sim1):
    atoms = liquid(sim1, PRISM)
    expected = atoms.positions + 7.0
    sim1.set(positions=expected)
    for source in ("positions", "unwrapped", "positions"):
        given, expected = getattr(sim1.snapshot(), source) + 3.1, expected + 3.1
        for _ in range(2):
            sim1.set(positions=given)
            np.testing.assert_allclose(sim1.snapshot().unwrapped, expected)
    sim1.set(positions=[[1, 1, 1]], images=[[5, -2, 0]], ids=[9])
    assert sim1.snapshot().images[7].tolist() == [5, -2, 0]


@pytest.mark.parametrize("region", [CUBE, PRISM])
def test_script_and_save_reproduce_all_that_was_set(sim, region, tmp_path):
    atoms = liquid(sim, region)
    sim.command("fix 1 all nve\ncompute ke all ke")
    assert sim.compute("ke") == 0
    box = Box([-1, 0, 0], atoms.box.lengths * 1.02 - [1, 0, 0], np.add(atoms.box.tilt or (0, 0, 0), 0.1))
    sim.set(box=box, positions=atoms.positions * 1.02 + noise(atoms) + 9, velocities=noise(atoms, 1))
    assert sim.compute("ke") == pytest.approx((noise(atoms, 1) ** 2).sum() / 2)
    sim.set(ids=[9, 2, 3], charges=[0.5, -0.25, -0.25], types=[2, 1, 2])
    now = sim.snapshot()
    assert (now.box, now.charges[[7, 1]].tolist(), now.types[[7, 1, 2]].tolist()) == (box, [0.5, -0.25], [2, 1, 2])
    sim.run(5)
    sim.set(ids=[20], positions=sim.snapshot().positions[[18]] + 0.02)
    sim.run(5, "pre", "no")
    assert_same(replayed(sim), sim.snapshot())
    assert sim.check().ok
    sim.save(tmp_path / "state")
    with Simulation() as other:
        other.resume(tmp_path / "state")
        assert_same(other.snapshot(), sim.snapshot())


def test_a_new_box_leaves_the_atoms_where_they_are(sim):
    atoms = liquid(sim, boundary="p p f")
    box = Box([0, 0, -1], atoms.box.lengths + 0.5, periodic=atoms.box.periodic)
    sim.set(box=box)
    assert_same(sim.snapshot(), atoms.replace(box=box), 0)
    assert_same(replayed(sim), sim.snapshot(), 0)


def test_a_shrink_wrapped_box_follows(sim):
    atoms = liquid(sim, boundary="s p fm")
    sim.set(positions=atoms.positions + np.array([-60, 0, 40]))
    sim.run(0)
    np.testing.assert_allclose(sim.snapshot().positions, atoms.positions + np.array([-60, 0, 40]))
    assert_same(replayed(sim), sim.snapshot())


def test_tilting_keeps_a_kspace_style(sim1):
    atoms = liquid(sim1)
    sim1.command("pair_style lj/cut/coul/long 2\npair_coeff * * 1 1\nkspace_style ewald 1e-5")
    sim1.set(ids=[10, 30], charges=[1, -1])
    forces = sim1.forces()
    sim1.set(box=Box(atoms.box.lo, atoms.box.hi, [1e-9, 0, 0]))
    np.testing.assert_allclose(sim1.forces(), forces, atol=1e-3)


def test_two_dimensions_and_many_atoms(sim1):
    sim1.command("dimension 2\nlattice sq 1\nregion b block 0 72 0 72 -.5 .5\ncreate_box 1 b\ncreate_atoms 1 box")
    atoms = sim1.snapshot()
    flat = noise(atoms) * [1, 1, 0]
    sim1.set(positions=atoms.positions + flat)
    sim1.command("mass 1 1")
    sim1.set(velocities=flat)
    again = replayed(sim1)
    np.testing.assert_array_equal(again.velocities, flat)
    np.testing.assert_array_equal(again.unwrapped, sim1.snapshot().unwrapped)
    with pytest.raises(InputError, match="z column"):
        sim1.set(velocities=noise(atoms))
    with pytest.raises(InputError, match="has no charges"):
        sim1.set(ids=[1], charges=[1])


def test_bad_input_changes_nothing(sim):
    atoms = liquid(sim, boundary="p p f")
    sim.run(0)
    script = sim.script()
    for arguments, message in [
        ({"positions": [[1, 1]]}, "shape"),
        ({"positions": atoms.positions}, r"shape \(1, 3\)"),
        ({"ids": None}, r"shape \(107, 3\)"),
        ({"ids": [7]}, "no atom with the ID 7"),
        ({"ids": [1.5]}, "whole"),
        ({"ids": [1, 1], "velocities": np.ones((2, 3))}, "more than once"),
        ({"positions": [[1, np.nan, 1]]}, "finite"),
        ({"charges": [np.inf]}, "finite"),
        ({"charges": np.array([1j])}, "real"),
        ({"types": [3]}, "from 1 to 2"),
        ({"positions": [[1, 1, atoms.box.hi[2]]]}, "fixed boundary in z"),
        ({"positions": [[1e300, 1, 1]]}, "image flags"),
        ({"images": [[0, 0, 0]]}, "give both"),
        ({"box": np.eye(3)}, "must be a Box"),
        ({"box": Box([0, 0, 0], [9, 9, 9])}, "periodic"),
        ({"box": Box([0, 0, 0], [9, 9, 2], [1, 0, 0], atoms.box.periodic)}, "fixed boundary in z"),
        ({"velocities": None}, "give positions"),
    ]:
        with pytest.raises(InputError, match=message):
            sim.set(**{"ids": [1], "velocities": [[1, 2, 3]], **arguments})
    assert_same(sim.snapshot(), atoms, 0)
    assert sim.snapshot().forces is not None
    assert sim.script() == script


def test_a_loop_leaves_a_short_history(sim1):
    atoms = liquid(sim1)
    before = len(sim1.session.history)
    for k in range(20):
        sim1.set(positions=atoms.positions + noise(atoms, k))
        sim1.forces()
        sim1.set(ids=[10 + k], charges=[0.01 * k])
        sim1.run(0)
    assert len(sim1.session.history) <= before + 5
    assert_same(replayed(sim1), sim1.snapshot())


def test_evaluations_that_draw_random_numbers_stay_in_the_script(sim1):
    atoms = liquid(sim1)
    sim1.command("fix 1 all nve\nfix 2 all langevin 1 1 1 5")
    for k in range(3):
        sim1.set(positions=atoms.positions + noise(atoms, k))
        sim1.forces()
    sim1.run(5)
    assert_same(replayed(sim1), sim1.snapshot(), 0)


def test_the_record_has_a_limit(sim1, monkeypatch):
    monkeypatch.setattr(setting, "KEPT_BYTES", 20_000)
    atoms = liquid(sim1)
    for k in range(20):
        sim1.set(positions=atoms.positions + noise(atoms, k))
        sim1.run(1)
    assert sum(change.nbytes for change in sim1.session.set_changes.values()) < 40_000
    with pytest.raises(Error, match="were not kept"):
        sim1.script()


def test_assigning_to_an_attribute_is_refused(sim1):
    for name in ("velocities", "forces", "step", "anything"):
        with pytest.raises(AttributeError, match=r"sim\.set"):
            setattr(sim1, name, 0)


def test_on_ranks(sim):
    atoms = liquid(sim)
    sim.command("compute ke all ke")
    assert sim.compute("ke") == 0
    counts = sim.on_ranks(lambda lmp, name: lmp.extract_setting(name), "nlocal")
    assert sum(counts) == len(atoms)
    assert sim.on_ranks(lambda lmp: lmp.extract_setting("world_rank")) == list(range(sim.ranks))
    sim.on_ranks(lambda lmp: lmp.numpy.extract_atom("v").fill(1))
    assert sim.compute("ke") == pytest.approx(1.5 * len(atoms))
    last = sim.ranks - 1
    with pytest.raises(ZeroDivisionError):
        sim.on_ranks(lambda lmp: 1 / (lmp.extract_setting("world_rank") - last))
    assert sim.step == 0


@pytest.mark.parametrize("region", [CUBE, PRISM])
@pytest.mark.parametrize("lazy", ["", "neigh_modify delay 50 check no"])
def test_kept_neighbour_lists_give_the_forces_of_new_ones(sim, region, lazy):
    """The two halves of the box slide through each other, far beyond the skin."""
    atoms = liquid(sim, region)
    sim.command(f"{lazy}\nreset_timestep 7 time 3\nvariable time equal time")
    slide = np.outer(atoms.positions[:, 2] > 2.4, [-0.09, 0, 0])
    before = sim.output.count("for 1 steps")
    for k in range(12):
        positions = atoms.positions + noise(atoms, k) / 5 + k * slide
        sim.set(positions=positions)
        forces = sim.forces()
    assert sim.output.count("for 1 steps") - before == (0 if lazy else 11)
    assert (sim.step, sim.variable("time")) == (7, 3)
    assert_same(sim.snapshot(), atoms.replace(positions=positions))
    assert_same(replayed(sim), sim.snapshot())
    assert sim.check().ok
    sim.run(0)
    np.testing.assert_allclose(forces, sim.forces(), rtol=1e-9, atol=1e-9)


def test_a_command_ends_the_use_of_kept_lists(sim1):
    atoms = liquid(sim1)
    for k in range(3):
        sim1.forces()
        sim1.set(positions=atoms.positions + noise(atoms, k) / 5)
    sim1.command("fix hold all setforce 0 0 0")
    assert not sim1.forces().any()


@pytest.mark.sweep
def test_the_copies_of_probes_get_what_was_set(sim1):
    atoms = liquid(sim1)
    sim1.set(positions=atoms.positions + noise(atoms), charges=noise(atoms)[:, 0])
    sim1.run(1)
    sim1.set(ids=[9], types=[2], box=Box(atoms.box.lo, atoms.box.lengths + 0.1))
    copy = Copy(sim1.session)
    try:
        copy.rebuild()
        assert_same(copy.engine.call(take_snapshot), sim1.snapshot())
    finally:
        copy.close()
    assert sim1.check(thorough=True).ok


@pytest.mark.sweep
def test_under_mpiexec():
    done = mpiexec("""
import numpy as np
from mpi4py import MPI
from lammps_ext import Simulation, crystals, pair
with Simulation(comm=MPI.COMM_WORLD) as sim:
    sim.load(crystals.fcc(3.615).build(3, units="metal"))
    sim.add(pair.Eam({1: "Cu_u3.eam"}))
    x = sim.snapshot().positions + 25
    for _ in range(3):
        x[0, 0] += 0.05
        sim.set(positions=x)
        assert sim.forces()[0, 0] < -0.1
    assert np.allclose(sim.snapshot().unwrapped, x) and sim.check(thorough=True).ok
    assert sim.on_ranks(lambda lmp: lmp.extract_setting("world_rank")) == [0, 1]
    try:
        sim.on_ranks(lambda lmp: 1 / lmp.extract_setting("world_rank"))
    except ZeroDivisionError:
        print("raised")
""")
    assert done.stdout.count("raised") == 2, done.stderr
