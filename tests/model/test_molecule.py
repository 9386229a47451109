import itertools

import ase.build
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, everything

from lammps_ext import InputError, Molecule, Snapshot, crystals
from lammps_ext.reference.neighbours import neighbour_blocks

graphs = st.sets(st.sampled_from(list(itertools.combinations(range(1, 7), 2))), max_size=9)


@given(graphs)
def test_derived_topology_against_all_paths(edges):
    molecule = Molecule(types=[1] * 6, bonds=[(1, *edge) for edge in edges]).with_angles().with_dihedrals()

    def paths(length):
        walks = itertools.permutations(range(1, 7), length)
        return [walk for walk in walks if all(tuple(sorted(step)) in edges for step in itertools.pairwise(walk))]

    for terms, length in [(molecule.angles, 3), (molecule.dihedrals, 4)]:
        assert sorted([term[1:] for term in terms] + [term[:0:-1] for term in terms]) == paths(length)
    for atom, lists in enumerate(molecule.special_lists(), 1):
        seen = {atom}
        for length, listed in enumerate(lists, 2):
            assert set(listed) == {path[-1] for path in paths(length) if path[0] == atom} - seen
            seen |= set(listed)


def test_types_of_derived_terms():
    methanal = Molecule(types=["C", "H", "O", "H"], bonds=[(1, 1, 2), (2, 1, 3), (1, 1, 4)])
    assert [angle[0] for angle in methanal.with_angles().angles] == ["H-C-O", "H-C-H", "H-C-O"]
    assert methanal.with_angles(lambda a, b, c: 4 if a == c else None).angles == ((4, 2, 1, 4),)
    assert [a[0] for a in methanal.with_angles({("O", "C", "H"): 1, ("H", "C", "H"): 2}).angles] == [1, 2, 1]
    assert methanal.with_impropers(centre=2).impropers == (("H-C-H-O", 2, 1, 4, 3),)


def test_shake_clusters():
    ethanol = Molecule(types=[1] * 7, bonds=[(1, 1, 2), (2, 1, 3), (2, 1, 4), (2, 1, 5), (1, 2, 6), (3, 7, 6)])
    shake = ethanol.with_shake([2, 3]).shake
    assert [entry.flag for entry in shake] == [4, 0, 4, 4, 4, 2, 2]
    assert (shake[3][1:], shake[6][1:]) == (((1, 3, 4, 5), (2, 2, 2)), ((6, 7), (3,)))
    for types, message in [([1, 2], "three at most"), ([1, 3], "connected"), ([9], "no bond of the type 9")]:
        with pytest.raises(InputError, match=message):
            ethanol.with_shake(types)


def test_mass_properties_by_hand():
    points = Molecule([[0, 0, 0], [4, 4, 0]], [1, 2])
    mass, com, inertia = points.mass_properties({1: 3.0, 2: 1.0})
    assert (mass, com.tolist(), inertia.tolist()) == (4, [1, 1, 0], [[12, -12, 0], [-12, 12, 0], [0, 0, 24]])
    spheres = points.replace(masses=[3, 1], diameters=[2, 2])
    np.testing.assert_allclose(spheres.mass_properties().inertia, inertia + 1.6 * np.eye(3))
    np.testing.assert_allclose(spheres.scaled(2).mass_properties().inertia, 32 * (inertia + 1.6 * np.eye(3)))


@pytest.mark.parametrize("bonded", [True, False])
def test_a_molecule_across_the_boundary_comes_out_whole(bonded):
    box = BOXES["triclinic"]
    chain = np.arange(12 if bonded else 3)[:, None] * [1.0, 0.9, -0.5] - 0.7
    ids = 100 + 3 * np.arange(len(chain))
    bonds = [[1, a, b] for a, b in itertools.pairwise(ids)] * bonded
    atoms = Snapshot(
        box, [*box.wrap(chain)[0], [4, 4, 4]], ids=[*ids, 1], molecules=[5] * len(chain) + [6], bonds=bonds
    )
    molecule = Molecule.from_snapshot(atoms, 5)
    np.testing.assert_allclose(molecule.coords - molecule.coords[0], chain - chain[0], atol=1e-13)
    assert molecule.bonds == tuple((1, k, k + 1) for k in range(1, 12)) * bonded


def test_a_chain_through_the_box_cannot_be_made_whole():
    ring = Snapshot(BOXES["cubic"], [[1, 0, 0], [4, 0, 0], [7, 0, 0]], bonds=[[1, 1, 2], [1, 2, 3], [1, 3, 1]])
    with pytest.raises(InputError, match="own periodic image"):
        Molecule.from_snapshot(ring)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_ase():
    atoms = ase.build.molecule("CH3CH2OH", cell=[8, 8, 8], pbc=True)
    whole = atoms.positions - atoms.positions[0]
    atoms.wrap()
    molecule = Molecule.from_ase(atoms, bonds=True).with_angles().with_dihedrals()
    assert (len(molecule.bonds), len(molecule.angles), len(molecule.dihedrals)) == (8, 13, 12)
    back = molecule.to_ase()
    np.testing.assert_allclose(back.positions - back.positions[0], whole, atol=1e-12)
    assert back.get_chemical_symbols() == atoms.get_chemical_symbols()


def test_it_is_an_immutable_value():
    assert len({everything(), everything(), everything().replace(title="other")}) == 2
    with pytest.raises(ValueError, match="read-only"):
        everything().coords[0] = 0


@pytest.mark.parametrize(
    "changes",
    [{"charges": [1]}, {"bonds": [(1, 1.5, 2)]}, {"bonds": [(1, 2)]}, {"types": ["a b"] * 7}, {"masses": [0] * 7}],
)
def test_bad_molecules(changes):
    with pytest.raises(InputError):
        everything().replace(**changes)


@pytest.mark.parametrize(
    ("lattice", "per_cell", "neighbours", "packing"),
    [
        (crystals.sc(2), 1, 6, 0.5236),
        (crystals.bcc(2), 2, 8, 0.6802),
        (crystals.fcc(2), 4, 12, 0.7405),
        (crystals.hcp(2), 6, 12, 0.7405),
        (crystals.hcp(2, orthogonal=False), 6, 12, 0.7405),
        (crystals.hexagonal(2), 2, 6, 0.9069),
    ],
)
def test_crystals(lattice, per_cell, neighbours, packing):
    assert (lattice.atoms_per_cell, lattice.coordination, round(lattice.packing_fraction, 4)) == (
        per_cell,
        neighbours,
        packing,
    )
    atoms = lattice.build([3, 4, 2][: lattice.cell.dimension])
    found = np.concatenate(
        [pairs.i for pairs in neighbour_blocks(atoms.box, atoms.positions, 1.01 * lattice.nearest_distance)]
    )
    assert set(np.bincount(found)) == {neighbours}


def test_too_large_a_crystal_is_refused():
    with pytest.raises(InputError, match="at most"):
        crystals.fcc(1).build(10**4)
