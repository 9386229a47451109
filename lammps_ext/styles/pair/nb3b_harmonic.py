"""pair_style nb3b/harmonic."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.io.potential import Triplet
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Formula, Tally
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.triplets import triplet_blocks
from lammps_ext.styles.base import real, register
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.triplet_table import TripletTable, Values


@register("nb3b/harmonic")
class Nb3bHarmonic(TripletTable):
    """E = K (theta - theta0)^2, once for each unordered pair of neighbours j, k of a central atom i.

    The entry (i, j, k) gives K, in energy per radian squared, and theta0, in degrees. The entry (i, j, j) also
    gives the cutoff between i and j. A missing entry is its mirror image (i, k, j), or else zero.

    >>> potential = Nb3bHarmonic.build(
    ...     ["M", "O", "H"], angles={("M", "O", "H"): (6.35, 120.0)}, cutoffs={("O", "M"): 2.8, ("O", "H"): 1.2}
    ... )
    >>> len(potential.entries), dict(potential.entries)["O", "H", "M"]
    (27, (6.35, 120.0, 0.0))
    """

    columns: ClassVar[tuple[str, ...]] = ("K", "theta0", "cutoff")

    def energy(self, theta: Array, k: Array, theta0: Array) -> Array:
        energy: Array = k * (theta - np.radians(theta0)) ** 2
        return energy

    @classmethod
    def build(
        cls,
        elements: Sequence[str | None],
        angles: Mapping[Triplet, tuple[float, float]],
        cutoffs: Mapping[tuple[str, str], float],
        units: str | None = None,
    ) -> Self:
        """A potential from (K, theta0) for each angle and a cutoff for each pair of elements.

        An angle is named as it is drawn, with its central atom in the middle. A cutoff holds in both directions.
        """
        if cls.columns != Nb3bHarmonic.columns:
            raise InputError(f"{cls.name} has no build: give its entries, or read a file")
        for name in {name for key in [*angles, *cutoffs] for name in key} - set(elements):
            raise InputError(f"{name!r} is in an angle or a cutoff, but is not one of the elements {list(elements)}")
        reach = {(b, a): cutoff for (a, b), cutoff in cutoffs.items()} | dict(cutoffs)
        entries = {(i, j, j): (0.0, 0.0, real(f"the cutoff {i}-{j}", r, 0, True)) for (i, j), r in reach.items()}
        for (j, i, k), (stiffness, theta0) in angles.items():
            for end in {j, k}:
                if (i, end) not in reach:
                    raise InputError(f"the angle {j}-{i}-{k} needs a cutoff for {i}-{end}")
            entries[i, j, k] = (stiffness, theta0, reach[i, j] if j == k else 0.0)
        return cls(entries, elements, units)

    @classmethod
    def complete(
        cls, entries: Mapping[Triplet, Sequence[float]], elements: Sequence[str | None]
    ) -> dict[Triplet, Values]:
        table = super().complete(entries, elements)
        known = sorted({name for key in entries for name in key})
        if absent := [name for name in dict.fromkeys(elements) if name and name not in known]:
            problem = f"the potential has no entry with {' or '.join(absent)}, only with {', '.join(known)}"
            if not any(name in known for name in elements):
                raise InputError(problem)
            warnings.warn(f"{problem}: atoms of that element get no nb3b terms", LammpsWarning, stacklevel=4)
        return table

    @classmethod
    def _missing(cls, entries: Mapping[Triplet, Sequence[float]], key: Triplet) -> Sequence[float]:
        return entries.get((key[0], key[2], key[1]), (0.0,) * len(cls.columns))

    def _validate(self, table: dict[Triplet, Values]) -> None:
        for key, values in table.items():
            for column, value in zip(self.columns, values, strict=True):
                real(f"{column} of the entry {' '.join(key)}", value, minimum=0)
        # Entries can differ harmlessly: where a cutoff of zero rules the angle out, or where K is zero in both.
        self._refuse_asymmetry(
            ((i, j, k), (i, k, j))
            for (i, j, k), values in table.items()
            if j < k
            and values[:2] != table[i, k, j][:2]
            and (values[0] or table[i, k, j][0])
            and min(table[i, j, j][-1], table[i, k, k][-1]) > 0
        )

    def _terms(
        self, table: dict[str, Floats], types: tuple[Ints, ...], arms: list[Floats], as_lammps: bool
    ) -> tuple[list[geometry.Coordinate], Formula]:
        return [geometry.angle(arms, as_lammps)], partial(
            self.energy, k=table["K"][types], theta0=table["theta0"][types]
        )

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula.

        By default a bonded pair is no neighbour, as in LAMMPS with its default `special_bonds` and no kspace.
        """
        around = around or ForceSettings()
        table, tally, removed = self.by_type(atoms), Tally(atoms.ids, around.atom_virials), 0
        stiffness = table["K"]
        cutoffs = np.einsum("ijj->ij", table["cutoff"])
        for pairs, bonds_apart, borderline in listed_pairs(atoms, cutoffs, around):
            tally.borderline += borderline
            listed = ~around.unlisted[bonds_apart]
            for a, b in triplet_blocks(pairs.i):
                acts = stiffness[atoms.types[pairs.i[a]], atoms.types[pairs.j[a]], atoms.types[pairs.j[b]]] != 0
                keep = acts & listed[a] & listed[b]
                removed += int(np.count_nonzero(acts & ~keep))
                a, b = a[keep], b[keep]
                rows, arms = [pairs.i[a], pairs.j[a], pairs.j[b]], [pairs.d[a], pairs.d[b]]
                types = tuple(atoms.types[row] for row in rows)
                tally.add(rows, arms, *self._terms(table, types, arms, around.as_lammps))
        if removed:
            tally.warnings.append(
                f"special_bonds takes bonded pairs off the neighbour list, which removes {removed} of the "
                f"{removed + tally.terms} {self.name} terms. To keep them, use a weight of 1e-20 in place of 0"
            )
        return tally.result()
