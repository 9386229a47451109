"""The covalent bonds of REBO as index arrays: who is bonded to whom, and through which periodic image."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints, norms
from lammps_ext.reference.neighbours import Pairs

#: Two ways to one atom end at the same image of it if their vectors are this close.
_SAME_IMAGE = 1e-6


def matches(groups: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Every (a, b) for which `wanted[a] == groups[b]`, in the order of a. `groups` is sorted.

    >>> [rows.tolist() for rows in matches(np.array([4, 4, 7]), np.array([7, 5, 4]))]
    [[0, 2, 2], [2, 0, 1]]
    """
    starts = np.searchsorted(groups, wanted)
    counts = np.searchsorted(groups, wanted, side="right") - starts
    which = np.repeat(np.arange(len(wanted)), counts)
    return which, np.arange(len(which)) + (starts - np.cumsum(counts) + counts)[which]


def same_image(first: Ints, to_first: Floats, second: Ints, to_second: Floats) -> Bools:
    """Whether two vectors from one point lead to the same image of the same atom."""
    same: Bools = first == second
    same[same] = norms(to_first[same] - to_second[same]) < _SAME_IMAGE
    return same


def joined(blocks: Sequence[Pairs]) -> Pairs:
    """Any number of blocks of pairs as one."""
    none = Pairs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 3)), np.zeros(0))
    return Pairs(*(np.concatenate([getattr(block, name) for block in [none, *blocks]]) for name in "ijdr"))


@dataclass(frozen=True)
class Network:
    """`bonds` has each bond in both directions, sorted by i. `elements` is 0 for carbon and 1 for hydrogen."""

    bonds: Pairs
    elements: Ints

    @classmethod
    def of(cls, blocks: Sequence[Pairs], elements: Ints) -> Network:
        bonds = joined(blocks)
        return cls(bonds[np.argsort(bonds.i, kind="stable")], elements)

    def near(self, pairs: Pairs) -> Network:
        """The part that some pairs depend on: the bonds of their atoms and of those atoms' neighbours."""
        ends = np.union1d(pairs.i, pairs.j)
        atoms = np.union1d(ends, self.bonds.j[matches(self.bonds.i, ends)[1]])
        return Network(self.bonds[matches(self.bonds.i, atoms)[1]], self.elements)

    def other_bonds(self, centres: Ints, partners: Ints, to_partners: Floats) -> tuple[Ints, Ints]:
        """The bonds of each centre but that to its partner: for each, the position in `centres` and the bond."""
        which, bond = matches(self.bonds.i, centres)
        other = ~same_image(self.bonds.j[bond], self.bonds.d[bond], partners[which], to_partners[which])
        return which[other], bond[other]

    def paths(self, pairs: Pairs) -> tuple[Ints, Ints]:
        """Every path of up to three bonds that joins the atoms of a pair: the pair's position, and the bonds.

        The bonds have the shape (3, paths). A shorter path is filled up with the number of bonds.
        """
        bonds, count = self.bonds, len(self.elements)
        order = np.argsort(pairs.i * count + pairs.j)
        keys = (pairs.i * count + pairs.j)[order]
        steps = matches(bonds.i, np.unique(pairs.i))[1][None]
        which_pairs, paths = [], []
        for size in (1, 2, 3):
            if size > 1:
                last = steps[-1]
                which, onward = self.other_bonds(bonds.j[last], bonds.i[last], -bonds.d[last])
                steps = np.vstack([steps[:, which], onward])
            path, place = matches(keys, bonds.i[steps[0]] * count + bonds.j[steps[-1]])
            arrives = norms(bonds.d[steps[:, path]].sum(axis=0) - pairs.d[order[place]]) < _SAME_IMAGE
            which_pairs.append(order[place[arrives]])
            paths.append(np.pad(steps[:, path[arrives]], [(0, 3 - size), (0, 0)], constant_values=len(bonds.i)))
        return np.concatenate(which_pairs), np.hstack(paths)
