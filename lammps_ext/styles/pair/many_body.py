"""Many-body styles that state their energy as small functions of the entries in a potential file."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Formula, Tally, derivative
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.reference.many_body import triplet_coordinates
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.triplets import triplet_blocks
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.triplet_table import TripletTable

#: Each column, indexed by three atom types.
Tables = dict[str, Floats]

#: The fractions by which the energies of two entries can differ through rounding.
_ROUNDED_IN_MEMORY, _ROUNDED_IN_FILES = 1e-13, 1e-4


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


def mismatch(first: Array, second: Array) -> Floats:
    """For each row of samples along the last axis, the largest difference as a fraction of the largest value."""
    size = np.nan_to_num(np.maximum(np.abs(first), np.abs(second))).max(axis=-1)
    return np.asarray(np.nan_to_num(np.abs(first - second)).max(axis=-1) / np.where(size > 0, size, 1))


def pair_mismatch(tables: Tables, energy: Callable[[Array, Entry], Array]) -> Floats:
    """For each pair of types, how far `energy(r, entry)` differs between the entries I J J and J I I."""
    cutoffs = np.einsum("ijj->ij", tables["cutoff"])[..., None]
    i, j = np.indices(cutoffs.shape)[:2]
    longer = np.maximum(cutoffs, cutoffs.swapaxes(0, 1))
    with np.errstate(all="ignore"):
        r = longer * np.linspace(0.4, 0.99, 32)
        values = np.where(r < cutoffs, energy(r, Entry(tables, i, j, j)), 0)
        shorter = np.where(longer > 0, 1 - cutoffs / longer, 0)[..., 0]
    return np.asarray(np.max([mismatch(values, values.swapaxes(0, 1)), shorter, shorter.T], axis=0))


def is_uneven(mismatches: Floats, entries: str) -> bool:
    """Whether some entries that should be the same were rounded differently. Raises if it is more than that."""
    worst = mismatches.max(initial=0)
    if worst > _ROUNDED_IN_FILES:
        raise NotModelledError(
            f"some entries {entries} differ, so that LAMMPS's result depends on the order of the atoms"
        )
    return bool(worst > _ROUNDED_IN_MEMORY)


def allow_either(tally: Tally, rows: list[Ints], coordinates: list[Coordinate], one: Formula, other: Formula) -> None:
    """Allow for terms that were tallied as the mean of two formulas, of which LAMMPS takes either."""

    def gap(*values: Array) -> Array:
        return np.asarray((one(*values) - other(*values)) / 2)

    values = [coordinate.value for coordinate in coordinates]
    with np.errstate(all="ignore"):
        forces = [np.abs(derivative(gap, values, k)) * each.leverage for k, each in enumerate(coordinates)]
        tally.allow(rows, np.abs(gap(*values)), np.sum(forces, axis=0), np.max(values, axis=0))
    tally.note(
        "some entries that should be the same differ in their last digits, and LAMMPS takes either; "
        "the reference allows for both"
    )


def _add_either(
    tally: Tally, rows: list[Ints], arms: list[Floats], coordinates: list[Coordinate], one: Formula, other: Formula
) -> None:
    tally.add(rows, arms, coordinates, lambda *values: (one(*values) + other(*values)) / 2)
    allow_either(tally, rows, coordinates, one, other)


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

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula."""
        return self.tally(atoms, around or ForceSettings()).result()

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """One of `parts` shares of the terms."""

        def neighbours(cutoffs: Floats, half: bool = False) -> Iterator[Pairs]:
            for pairs, bonds_apart, _ in listed_pairs(atoms, cutoffs, around, half, part, parts):
                yield pairs[~around.unlisted[bonds_apart]]

        tally, tables = Tally(atoms.ids, around.atom_virials), self.tables(atoms)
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
        cutoffs, mismatches = np.einsum("ijj->ij", tables["cutoff"]), pair_mismatch(tables, self.two_body)
        for pairs in neighbours(np.maximum(cutoffs, cutoffs.T), half=True):
            i, j = types[pairs.i], types[pairs.j]
            terms = [pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)]
            energy = partial(self.two_body, p=Entry(tables, i, j, j))
            if is_uneven(mismatches[i, j], "I J J and J I I"):
                _add_either(tally, *terms, energy, partial(self.two_body, p=Entry(tables, j, i, i)))
            else:
                tally.add(*terms, energy)
        self._add_angles(tally, types, tables, neighbours(np.einsum("ijj->ij", tables["angle_cutoff"])))

    def _add_angles(self, tally: Tally, types: Ints, tables: Tables, blocks: Iterator[Pairs]) -> None:
        every = np.indices((*tables["cutoff"].shape, 1))[:3]
        samples = self.bending(np.linspace(-1, 1, 5) + 0 * every[0], Entry(tables, *every))
        mismatches, bends = mismatch(samples, samples.swapaxes(1, 2)), np.any(samples != 0, axis=-1)
        bends |= bends.swapaxes(1, 2)
        for pairs in blocks:
            for a, b in triplet_blocks(pairs.i):
                acts = bends[types[pairs.i[a]], types[pairs.j[a]], types[pairs.j[b]]]
                first, second = pairs[a[acts]], pairs[b[acts]]
                rows = [first.i, first.j, second.j]
                i, j, k = (types[row] for row in rows)
                terms = rows, [first.d, second.d], triplet_coordinates(first, second)
                angle = partial(self._angle, ij=Entry(tables, i, j, j), ik=Entry(tables, i, k, k))
                energy = partial(angle, ijk=Entry(tables, i, j, k))
                if is_uneven(mismatches[i, j, k], "I J K and I K J"):
                    _add_either(tally, *terms, energy, partial(angle, ijk=Entry(tables, i, k, j)))
                else:
                    tally.add(*terms, energy)

    def _angle(self, r_ij: Array, r_ik: Array, cosine: Array, ij: Entry, ik: Entry, ijk: Entry) -> Array:
        return np.asarray(self.bending(cosine, ijk) * self.fading(r_ij, ij) * self.fading(r_ik, ik))


def fade(r: Array, length: Array, cutoff: Array) -> Array:
    """exp(length / (r - cutoff)), which goes smoothly to 0 at the cutoff."""
    return np.asarray(np.exp(length / np.where(r.real < cutoff, r - cutoff, -1e-30)))
