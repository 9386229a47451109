"""Strain, replication and deletion on a snapshot."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import Box, Snapshot, crystals
from lammps_ext.errors import InputError

BOX = Box([-1, 0, 2], [7, 9, 12], [2, -1, 3])
FIELD = """
pair_style zero 2.0
pair_coeff * *
bond_style harmonic
bond_coeff * 3 0.5
angle_style harmonic
angle_coeff * 2 100
dihedral_style harmonic
dihedral_coeff * 1 1 2
improper_style harmonic
improper_coeff * 1 10
"""


def chains(endless=False):
    """A chain across a corner of a tilted box, or one that is bonded to its own image; and an ion."""
    count = 8 if endless else 4
    line = np.arange(count)[:, None] * (BOX.vectors[0] / 8 if endless else np.full(3, 0.6))
    places = np.vstack([line + BOX.lo - 0.9 + np.random.default_rng(1).uniform(-0.3, 0.3, line.shape), [30, 4, 5]])
    positions, images = BOX.wrap(places)
    ids = 2 * np.arange(count + 1) + 1

    def terms(size):
        return [[1, *ids[(k + np.arange(size)) % count]] for k in range(count if endless else count + 1 - size)]

    return Snapshot(
        BOX, positions, ids=ids, images=images, molecules=[2] * count + [0], masses=[1], velocities=places / 10,
        charges=np.zeros(count + 1), bonds=terms(2), angles=terms(3), dihedrals=terms(4), impropers=terms(4),
        units="lj",
    )  # fmt: skip


def energy(sim, atoms):
    sim.reset()
    sim.load(atoms)
    for line in ["thermo_modify norm no", "comm_modify cutoff 5", *FIELD.strip().splitlines()]:
        sim.command(line)
    return sim.run(0)["E_mol"][0]


def test_replication_is_that_of_lammps(sim1):
    sim1.load(chains())
    sim1.command("replicate 3 2 2")
    theirs, ours = sim1.snapshot(), chains().replicated(3, 2, 2)
    assert ours.box == theirs.box
    for name in ("ids", "molecules", "images", "positions", "velocities"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=0, atol=1e-13)
    for kind in ("bond", "angle", "dihedral", "improper"):
        assert sorted(ours.terms(kind).tolist()) == sorted(theirs.terms(kind).tolist())


def test_molecules_without_image_flags_stay_whole():
    big = chains().replace(images=None).replicated(2, 3, 2)
    start, end = big.index(big.bonds[:, 1:]).T
    assert np.array_equal(big.molecules[start], big.molecules[end])
    assert np.linalg.norm(big.unwrapped[start] - big.unwrapped[end], axis=1).max() < 2


@pytest.mark.filterwarnings("ignore::lammps_ext.errors.LammpsWarning")
def test_an_endless_chain_continues_into_the_next_copy(sim1):
    atoms = chains(endless=True)
    big, one = atoms.replicated(3, 2, 1), energy(sim1, atoms)
    assert energy(sim1, big) == pytest.approx(6 * one, rel=1e-12)
    closed_in_each_copy = np.vstack([atoms.bonds + np.array([0, 17, 17]) * k for k in range(6)])
    assert energy(sim1, big.replace(bonds=closed_in_each_copy)) > 7 * one


@given(st.lists(st.floats(-0.2, 0.2), min_size=9, max_size=9))
def test_a_strain_maps_every_distance(numbers):
    atoms, strain = chains(), np.reshape(numbers, (3, 3))
    new = atoms.strained(strain)
    wanted = np.vstack([atoms.unwrapped - BOX.lo, BOX.vectors]) @ (np.eye(3) + strain).T
    found = np.vstack([new.unwrapped - BOX.lo, new.box.vectors])
    np.testing.assert_allclose(found @ found.T, wanted @ wanted.T, atol=1e-10)
    turn = np.linalg.solve(wanted[-3:], found[-3:])
    np.testing.assert_allclose(new.velocities, atoms.velocities @ turn, atol=1e-12)


def test_the_forms_of_a_strain():
    cube = crystals.fcc(4).build(2)
    assert cube.strained(0.5).box == Box([0, 0, 0], [12, 12, 12])
    assert chains().strained(0).box == BOX
    assert np.array_equal(chains().strained(0).positions, chains().positions)
    for place, tilt in [(3, [0, 0, 8e-6]), (4, [0, 8e-6, 0]), (5, [8e-6, 0, 0])]:
        assert cube.strained(1e-6 * np.eye(6)[place]).box.tilt == pytest.approx(tilt, abs=1e-12)
    flat = crystals.hexagonal(1).build(3).strained([[0.1, 0.1], [0.1, 0]])
    assert (flat.box.dimension, flat.box.tilt[1:], flat.box.lengths[2]) == (2, (0, 0), 1)
    assert not flat.positions[:, 2].any()


def test_deletion():
    atoms = chains()
    assert atoms.without(1).ids.tolist() == [3, 5, 7, 9]
    assert atoms.without({1}).angles.tolist() == [[1, 3, 5, 7]]
    assert atoms.without([3], whole_molecules=True).ids.tolist() == [9]
    assert len(atoms.replicated(2, 1, 1).without(9, whole_molecules=True)) == 9
    assert len(atoms.without([])) == 5
    assert len(atoms.without(atoms.ids).replicated(2, 2, 2)) == 0


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda atoms: atoms.without(2), "no atom with the ID 2"),
        (lambda atoms: atoms.without(1.5), "whole numbers"),
        (lambda atoms: atoms.without(atoms.ids > 3), "not a mask"),
        (lambda atoms: atoms.strained([0, 0]), "shape"),
        (lambda atoms: atoms.strained(np.nan), "finite"),
        (lambda atoms: atoms.strained([-2, -2, 0]), "inside out"),
        (lambda atoms: atoms.replicated(0, 1, 1), "at least one"),
        (lambda atoms: atoms.replicated(9999, 9999, 9999), "at most"),
        (lambda atoms: crystals.hexagonal(1).build().replicated(2, 2, 2), "along z"),
        (lambda atoms: crystals.hexagonal(1).build().strained(np.eye(3)), "along z"),
        (lambda atoms: crystals.bcc(1).build().replace(bonds=[[1, 1, 2]]).replicated(2, 1, 1), "half a box"),
    ],
)
def test_bad_input(edit, cause):
    with pytest.raises(InputError, match=cause):
        edit(chains())
