"""Diamond, zinc blende and rock salt."""

import math

import numpy as np
import pytest

from lammps_ext import crystals


def test_diamond_is_that_of_lammps(sim1):
    sim1.command("units metal\nlattice diamond 4\nregion r block 0 2 0 2 0 2\ncreate_box 1 r\ncreate_atoms 1 box")
    atoms = crystals.diamond(4).build(2)
    assert sorted(atoms.positions.tolist()) == sorted(sim1.snapshot().positions.tolist())
    assert atoms.ntypes == 1
    assert crystals.diamond(4).packing_fraction == pytest.approx(math.pi * math.sqrt(3) / 16)


@pytest.mark.parametrize(
    ("lattice", "count", "distance"), [(crystals.zincblende, 4, 3**0.5), (crystals.rocksalt, 6, 2)]
)
def test_each_atom_of_a_compound_is_among_the_other_species(lattice, count, distance):
    atoms = lattice(4).build(2)
    assert (lattice(4).coordination, lattice(4).atoms_per_cell) == (count, 8)
    for position, own in zip(atoms.positions, atoms.types, strict=True):
        near = np.isclose(np.linalg.norm(atoms.box.minimum_image(atoms.positions - position), axis=1), distance)
        assert atoms.types[near].tolist() == [3 - own] * count
    assert lattice(4).build(types=[3, 1]).types.tolist() == [3] * 4 + [1] * 4
