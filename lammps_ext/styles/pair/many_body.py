"""Many-body styles that state their energy as small functions of the entries in a potential file."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.many_body import triplet_coordinates
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.triplets import triplet_blocks
from lammps_ext.styles.pair.triplet_table import TripletTable

#: Each column, indexed by three atom types.
Tables = dict[str, Floats]


class Entry(dict[str, Array]):
    """The values of the entry (i, j, k) for many terms. A column is looked up when a formula first asks for it."""

    def __init__(self, tables: Tables, i: Array, j: Array, k: Array) -> None:
        self._tables = tables
        self._places: Any = np.ravel_multi_index((i, j, k), tables["cutoff"].shape)
        if self._places.size and self._places.min() == self._places.max():
            self._places = self._places.flat[0]

    def __missing__(self, name: str) -> Array:
        self[name] = self._tables[name].take(self._places)
        return self[name]


def unequal(first: Array, second: Array) -> Bools:
    """For each row of samples along the last axis, whether the two differ by more than rounding."""
    return np.asarray(~np.isclose(first, second, rtol=1e-11, atol=0, equal_nan=True).all(axis=-1))


def lopsided_pairs(tables: Tables, energy: Callable[[Array, Entry], Array]) -> Bools:
    """The pairs of types whose entries I J J and J I I give different values of `energy(r, entry)`."""
    cutoffs = np.einsum("ijj->ij", tables["cutoff"])[..., None]
    i, j = np.indices(cutoffs.shape)[:2]
    r = np.maximum(cutoffs, cutoffs.swapaxes(0, 1)) * np.linspace(0.3, 0.99, 8)
    with np.errstate(all="ignore"):
        values = np.where(r < cutoffs, energy(r, Entry(tables, i, j, j)), 0)
    return unequal(values, values.swapaxes(0, 1))


def refuse_lopsided(lopsided: Bools, entries: str) -> None:
    if lopsided.any():
        raise NotModelledError(
            f"some entries {entries} differ, so that LAMMPS's result depends on the order of the atoms"
        )


class ManyBody(TripletTable):
    """A style whose terms each belong to a pair or to a central atom, so that ranks can share them."""

    @abstractmethod
    def tables(self, atoms: Snapshot) -> Tables:
        """The columns by type, with `cutoff` and whatever else the formulas take."""

    @abstractmethod
    def add_terms(self, tally: Tally, types: Ints, tables: Tables, neighbours: Callable[..., Iterator[Pairs]]) -> None:
        """Add the terms of the blocks from `neighbours(cutoffs, half=False)`."""

    def notes(self, tables: Tables) -> list[str]:
        """Where the formulas follow LAMMPS and not its manual."""
        return []

    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula."""
        return self.tally(atoms, around or ForceSettings()).result()

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """One of `parts` shares of the terms."""

        def neighbours(cutoffs: Floats, half: bool = False) -> Iterator[Pairs]:
            for pairs, bonds_apart, _ in listed_pairs(atoms, cutoffs, around, half, part, parts):
                yield pairs[~around.unlisted[bonds_apart]]

        tally, tables = Tally(atoms.ids), self.tables(atoms)
        tally.notes += self.notes(tables)
        self.add_terms(tally, atoms.types, tables, neighbours)
        return tally


class PairsAndAngles(ManyBody):
    """E = the sum of two_body(r) over pairs, and of bending(cos theta) fading(r_ij) fading(r_ik) over angles.

    The atoms of a term share its energy equally. The tables have a `cutoff` and an `angle_cutoff`.
    """

    @abstractmethod
    def two_body(self, r: Array, p: Entry) -> Array:
        """The energy of a pair, from the entry I J J."""

    @abstractmethod
    def bending(self, cosine: Array, p: Entry) -> Array:
        """The angular factor, from the entry I J K."""

    @abstractmethod
    def fading(self, r: Array, p: Entry) -> Array:
        """The factor of one arm, from the entry I J J."""

    def add_terms(self, tally: Tally, types: Ints, tables: Tables, neighbours: Callable[..., Iterator[Pairs]]) -> None:
        cutoffs, lopsided = np.einsum("ijj->ij", tables["cutoff"]), lopsided_pairs(tables, self.two_body)
        for pairs in neighbours(np.maximum(cutoffs, cutoffs.T), half=True):
            i, j = types[pairs.i], types[pairs.j]
            refuse_lopsided(lopsided[i, j], "I J J and J I I")
            energy = partial(self.two_body, p=Entry(tables, i, j, j))
            tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], energy)
        every = np.indices((*tables["cutoff"].shape, 1))[:3]
        samples = self.bending(np.linspace(-1, 1, 5) + 0 * every[0], Entry(tables, *every))
        lopsided, bends = unequal(samples, samples.swapaxes(1, 2)), np.any(samples != 0, axis=-1)
        for pairs in neighbours(np.einsum("ijj->ij", tables["angle_cutoff"])):
            i, j = types[pairs.i], types[pairs.j]
            for a, b in triplet_blocks(pairs.i):
                refuse_lopsided(lopsided[i[a], j[a], j[b]], "I J K and I K J")
                acts = bends[i[a], j[a], j[b]]
                self._add_angles(tally, types, tables, pairs[a[acts]], pairs[b[acts]])

    def _add_angles(self, tally: Tally, types: Ints, tables: Tables, first: Pairs, second: Pairs) -> None:
        rows = [first.i, first.j, second.j]
        i, j, k = (types[row] for row in rows)
        ij, ik, ijk = Entry(tables, i, j, j), Entry(tables, i, k, k), Entry(tables, i, j, k)

        def energy(r_ij: Array, r_ik: Array, cosine: Array) -> Array:
            return np.asarray(self.bending(cosine, ijk) * self.fading(r_ij, ij) * self.fading(r_ik, ik))

        tally.add(rows, [first.d, second.d], triplet_coordinates(first, second), energy)


def fade(r: Array, length: Array, cutoff: Array) -> Array:
    """exp(length / (r - cutoff)), which goes smoothly to 0 at the cutoff."""
    return np.asarray(np.exp(length / np.where(r.real < cutoff, r - cutoff, -1e-30)))
