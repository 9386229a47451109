"""What the table styles share."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.force_table import KEYWORD, ForceTable, format_force_table, read_force_table
from lammps_ext.io.numbers import to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.command import Word
from lammps_ext.reference.tabulated import Tabulated, bonded_table
from lammps_ext.styles.base import content_name, settle, whole
from lammps_ext.styles.bonded import BondedStyle
from lammps_ext.styles.recorded import Words

#: The optional parts of a table that each kind of style takes.
_EXTRAS = {
    "pair": {"force_slopes"},
    "bond": {"force_slopes", "equilibrium"},
    "angle": {"force_slopes", "equilibrium"},
    "dihedral": {"radians"},
}


def require_table(table: Any, kind: str) -> None:
    """Raise unless `table` suits this kind of style."""
    if not isinstance(table, ForceTable):
        raise InputError(f"expected a ForceTable, such as io.read_force_table(path, keyword) gives, not {table!r:.80}")
    if table.force is None and kind != "dihedral":
        raise InputError(f"a table for {kind}_style table needs forces")
    for name in {"force_slopes", "equilibrium", "radians"} - _EXTRAS[kind]:
        if getattr(table, name) is not None and getattr(table, name) is not False:
            raise InputError(f"a table for {kind}_style table takes no {name}")


def table_file(table: ForceTable, kind: str) -> tuple[str, str]:
    """A name for the table's file, and its text."""
    text = format_force_table(table, kind)
    return content_name(text, "table"), text


@dataclass(frozen=True)
class BondedTable(BondedStyle):
    """A bonded style whose energy and force come from a table."""

    remark = "the reference follows LAMMPS's interpolation of the table"

    values: ForceTable
    interpolation: str = "spline"
    points: int = 1000

    def __post_init__(self) -> None:
        super().__post_init__()
        require_table(self.values, self.kind)
        settle(self, points=whole("points", self.points, 2))
        if self.interpolation not in ("linear", "spline"):
            raise InputError(f"the interpolation must be linear or spline, not {self.interpolation!r}")

    @property
    def unit(self) -> float:
        """The coordinate, a distance or an angle in radians, where the table's x is 1."""
        return 1.0

    @cached_property
    def tabulated(self) -> Tabulated:
        """The interpolation, as a function of the coordinate."""
        table, unit = self.values, self.unit
        slopes = table.force_slopes and [slope / unit**2 for slope in table.force_slopes]
        columns = np.array(table.x) * unit, np.array(table.energy), np.array(table.force) / unit
        return bonded_table(*columns, slopes, self.interpolation, self.points)

    def energy(self, x: Array) -> Array:
        return self.tabulated.energy(x)

    def in_units(self, units: str | None) -> BondedStyle:
        if units and self.values.units not in (None, units):
            raise InputError(f"the {self.kind} table is in {self.values.units} units and the simulation in {units}")
        return self

    def settings(self) -> tuple[Word, ...]:
        return self.interpolation, self.points

    def files(self) -> dict[str, str]:
        return dict([table_file(self.values, self.kind)])

    def words(self) -> tuple[Word, ...]:
        return self.rows()[0]

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [(os.path.join(directory, *self.files()), KEYWORD)]

    @classmethod
    def from_words(cls, words: Any) -> Self:
        raise InputError(f"{cls.kind} {cls.name} needs its style command too")

    @classmethod
    def from_row(cls, words: Words, settings: Words, files: Mapping[str, PathLike]) -> Self:
        if len(words) != 2 or len(settings) != 2:
            raise InputError(f"{cls.kind} {cls.name} takes an interpolation and a size, then a file and a keyword")
        name, keyword = words
        return cls(read_force_table(files.get(name, name), keyword), settings[0], to_int(settings[1]))


def example_table(x: Floats, formula: Any, **extras: Any) -> ForceTable:
    """A formula that takes complex numbers, at these points."""
    columns = x, formula(x), -np.imag(formula(x + 1e-30j)) / 1e-30
    x_values, energy, force = (tuple(column.tolist()) for column in columns)
    return ForceTable(x_values, energy, force, **extras)
