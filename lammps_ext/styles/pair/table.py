"""pair_style table."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.force_table import KEYWORD, ForceTable, read_force_table
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, is_plain, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import file_energy_factor
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings, listed_pairs
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.tabulated import Tabulated, pair_table
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.tabulated import example_table, require_table, table_file

_SOLVERS = ("ewald", "pppm", "msm", "dispersion", "tip4p")


@register("table")
@dataclass(frozen=True)
class Table(PairStyle):
    """E(r) and the force, each interpolated in a table that is evenly spaced in r^2

    Parameters
    ----------
    coefficients
        Maps two types, labels or ranges to an `io.ForceTable`, or to one and a cutoff. The cutoff is the table's last
        distance by default. A later entry wins, and nothing is mixed.
    interpolation
        "lookup", "spline", or "linear" by default.
    points
        The size of LAMMPS's own table, 1000 by default.
    solvers
        The kspace styles whose short-range part the tables hold: "ewald", "pppm", "msm", "dispersion" or "tip4p".
    """

    coefficients: Any
    interpolation: str = "linear"
    points: int = 1000
    solvers: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.interpolation not in ("lookup", "linear", "spline"):
            raise InputError(f"the interpolation must be lookup, linear or spline, not {self.interpolation!r}")
        if not set(self.solvers) <= set(_SOLVERS):
            raise InputError(f"solvers must be a list of some of {', '.join(_SOLVERS)}, not {self.solvers!r}")
        given = self.coefficients.items() if isinstance(self.coefficients, Mapping) else self.coefficients
        try:
            entries = [(types, values) for types, values in given]
        except (TypeError, ValueError):
            raise InputError(f"give the tables as {{(1, 1): table}}, not {self.coefficients!r:.80}") from None
        settle(self, coefficients=tuple(itertools.starmap(_entry, entries)), solvers=tuple(self.solvers))
        settle(self, points=whole("points", self.points, 2))

    def settings(self) -> tuple[Word, ...]:
        return self.interpolation, self.points, *self.solvers

    def files(self) -> dict[str, str]:
        return dict(table_file(table, "pair") for _, (table, _) in self.coefficients)

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [
            (*types, os.path.join(directory, table_file(table, "pair")[0]), KEYWORD, cutoff)
            for types, (table, cutoff) in self.coefficients
        ]

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        rows = list(part.coefficients.items()) if part.hybrid else [(row[:2], row[2:]) for row in part.rows]
        if len(part.arguments) < 2 or any(len(words) not in (2, 3) for _, words in rows):
            raise InputError("pair table takes an interpolation and a size, then a file, a keyword and maybe a cutoff")
        interpolation, points, *solvers = part.arguments
        if interpolation == "bitmap":
            raise NotModelledError("bitmap tables are not modelled")
        sections = {(words[0], words[1]) for _, words in rows}
        tables = {(name, key): read_force_table(part.files.get(name, name), key) for name, key in sections}
        entries = [(types, (tables[words[0], words[1]], *map(to_float, words[2:]))) for types, words in rows]
        return cls(entries, interpolation, to_int(points), solvers)

    def blocks(
        self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1
    ) -> Iterator[tuple[int, Tabulated, Pairs, Floats, int]]:
        """Pairs that share a table: its place in `coefficients`, its interpolation, the pairs and their weights.

        The last item counts pairs so near their cutoff that rounding decides.
        """
        labels = {label: str(number) for number, label in atoms.labels.get("atom", {}).items()}
        owners = np.full((atoms.ntypes + 1,) * 2, -1)
        for place, (types, _) in enumerate(self.coefficients):
            words = [labels.get(word, word) for word in types]
            for i, j in itertools.product(*(type_range(word, atoms.ntypes if "*" in word else None) for word in words)):
                if (i <= j or all(map(str.isdigit, words))) and max(i, j) <= atoms.ntypes:
                    owners[i, j] = owners[j, i] = place
        missing = (owners < 0) & (True if around.type_pairs is None else around.type_pairs)
        for i, j in np.argwhere(missing[1:, 1:])[:1] + 1:
            raise InputError(f"pair table has no table for the types {i} {j}")
        cutoffs = np.array([*(cutoff for _, (_, cutoff) in self.coefficients), 0.0])[owners]
        for pairs, bonds_apart, borderline in listed_pairs(atoms, cutoffs, around, half=True, part=part, parts=parts):
            weights = np.array([1.0, *around.special_lj])[bonds_apart]
            places = np.where(weights != 0, owners[atoms.types[pairs.i], atoms.types[pairs.j]], -1)
            for place in np.unique(places[places >= 0]).tolist():
                (types, (table, cutoff)), chosen = self.coefficients[place], places == place
                if (nearest := pairs.r[chosen].min()) < table.x[0]:
                    raise InputError(f"a pair {' '.join(types)} is {nearest:g} apart, below its table's {table.x[0]:g}")
                tabulated = _interpolated(table, self.interpolation, self.points, cutoff, atoms.units)
                yield place, tabulated, pairs[chosen], weights[chosen], borderline

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the interpolated tables."""
        return self.tally(atoms, around or ForceSettings()).result()

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """One of `parts` shares of the pairs."""
        tally = Tally(atoms.ids, around.atom_virials)
        tally.note("the reference follows LAMMPS's interpolation of the table")
        for place, tabulated, pairs, weights, borderline in self.blocks(atoms, around, part, parts):
            _, (table, _) = self.coefficients[place]
            if table.force_slopes and file_energy_factor(table.units, atoms.units) != 1:
                tally.note("LAMMPS converts the table's units but not its FPRIME, and the reference follows")
            tally.borderline += borderline
            self._add_pairs(tally, tabulated, pairs, weights)
        return tally

    def _add_pairs(self, tally: Tally, tabulated: Tabulated, pairs: Pairs, weights: Floats) -> None:
        rows = [pairs.i, pairs.j]
        tally.add(rows, [pairs.d], [geometry.length([pairs.d], 0)], lambda r: weights * tabulated.energy(r))
        if tabulated.doubts:
            tally.allow(rows, 0 * weights, weights * tabulated.force_doubt(pairs.r), pairs.r)
            tally.note("the tolerance allows for the slopes at the spline's ends, which the manual leaves open")
        if self.interpolation == "lookup":
            less, more = (tabulated.energy(pairs.r * (1 + side * CUTOFF_ROUNDING / 100)) for side in (-1, 1))
            tally.borderline += int(np.count_nonzero(less != more))

    @classmethod
    def examples(cls) -> list[Self]:
        r = np.linspace(0.5, 5, 300)
        morse = example_table(r, lambda r: 0.3 * (np.exp(2 * (2.5 - r)) - 2 * np.exp(2.5 - r)), units="real")
        soft = example_table(r, lambda r: np.exp(-r / 2))
        return [cls({("*", "*"): morse, (1, 2): (soft, 4.0)}, "spline", 900)]


def _entry(types: Any, values: Any) -> tuple[tuple[str, ...], tuple[ForceTable, float]]:
    if not isinstance(types, tuple) or len(types) != 2 or not all(is_plain(str(word)) for word in types):
        raise InputError(f"expected two atom types such as (1, 2), found {types!r}")
    table, *rest = values if isinstance(values, tuple | list) and len(values) in (1, 2) else [values]
    require_table(table, "pair")
    low, high = table.x[0], table.x[-1]
    cutoff = real("the cutoff of pair table", rest[0]) if rest else high
    if not 0 < low < cutoff <= high:
        raise InputError(f"a table from {low:g} to {high:g} must begin above 0 and hold its cutoff, {cutoff:g}")
    return tuple(map(str, types)), (table, cutoff)


@lru_cache(maxsize=64)
def _interpolated(table: ForceTable, interpolation: str, points: int, cutoff: float, units: str | None) -> Tabulated:
    factor = file_energy_factor(table.units, units)
    columns = np.array(table.x), factor * np.array(table.energy), factor * np.array(table.force)
    return pair_table(*columns, table.force_slopes, interpolation, points, cutoff)
