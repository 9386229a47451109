"""The files of the `table` styles: sections of energies and forces against a distance or an angle."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError, NotModelledError
from lammps_ext.io.lines import text_lines
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import format_rows, to_float, to_int
from lammps_ext.io.potential import MAX_POTENTIAL_TEXT, units_tag
from lammps_ext.io.text import PathLike
from lammps_ext.model.units import unit_system

#: The parameters of a section, each with the number of its values.
_WIDTHS = {"N": 1, "R": 2, "RSQ": 2, "BITMAP": 2, "FPRIME": 2, "FP": 2, "EQ": 1}
_WIDTHS |= {"NOF": 0, "DEGREES": 0, "RADIANS": 0, "CHECKU": 1, "CHECKF": 1}
#: The keyword of the one section in a file that `format_force_table` writes.
KEYWORD = "TABLE"


@dataclass(frozen=True)
class ForceTable:
    """One section of a table file.

    Parameters
    ----------
    x
        Rising distances, or angles in degrees.
    energy, force
        E and -dE/dx at each x. Only a dihedral's table may have None for the force.
    force_slopes
        The derivative of the force at the first and the last x. By default it is taken from the two rows at each end.
    equilibrium
        The length or angle that SHAKE holds, if any.
    radians
        Whether a dihedral's x and force are in radians.
    units
        The file's UNITS tag. A pair style converts between metal and real.
    """

    x: tuple[float, ...] = field(repr=False)
    energy: tuple[float, ...] = field(repr=False)
    force: tuple[float, ...] | None = field(default=None, repr=False)
    force_slopes: tuple[float, ...] | None = None
    equilibrium: float | None = None
    radians: bool = False
    units: str | None = None

    def __post_init__(self) -> None:
        vars(self)["x"] = _column("x", self.x)
        for name, length in ("energy", len(self.x)), ("force", len(self.x)), ("force_slopes", 2):
            if name == "energy" or getattr(self, name) is not None:
                vars(self)[name] = _column(name, getattr(self, name), length)
        if self.equilibrium is not None:
            (vars(self)["equilibrium"],) = _column("equilibrium", [self.equilibrium])
        vars(self)["units"] = self.units and unit_system(self.units)
        if len(self.x) < 2 or np.any(np.diff(self.x) <= 0):
            raise InputError("a table needs two or more rows, whose distances or angles rise")


def _column(name: str, values: Any, length: int | None = None) -> tuple[float, ...]:
    try:
        column = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        column = np.array(np.nan)
    if column.ndim != 1 or not np.isfinite(column).all() or length not in (None, len(column)):
        raise InputError(f"{name} of a table must be a list of {f'{length} ' if length else ''}finite numbers")
    return tuple(column.tolist())


def read_force_table(path: PathLike, keyword: str) -> ForceTable:
    """The section `keyword` of a file, which is looked for where LAMMPS would look."""
    found = find_potential(path) or path
    lines = text_lines(found, MAX_POTENTIAL_TEXT)
    title = next(lines)
    units, number = units_tag(path, title), 0

    def filled_lines() -> Iterator[list[str]]:
        nonlocal number
        for line in itertools.chain([title], lines):
            number += 1
            if words := line.partition("#")[0].split():
                yield words

    rest = filled_lines()
    if not any(words[0] == keyword for words in rest):
        raise FileFormatError(path, None, f"expected a line that begins with the keyword {keyword!r}, found none")
    try:
        return _section(rest, units)
    except FileFormatError:
        raise
    except InputError as error:
        raise FileFormatError(path, number, f"in the section {keyword}, {error}") from None


def _parameters(words: list[str]) -> dict[str, list[str]]:
    given = {}
    while words:
        name, width = words[0], _WIDTHS.get(words[0], -1)
        if not 0 <= width < len(words):
            raise InputError(f"expected one of {', '.join(_WIDTHS)} with its values, found {' '.join(words)[:60]!r}")
        given[name], words = words[1 : 1 + width], words[1 + width :]
        if name in ("R", "RSQ", "DEGREES", "RADIANS"):  # the later of two rivals holds
            given.pop({"R": "RSQ", "RSQ": "R", "DEGREES": "RADIANS", "RADIANS": "DEGREES"}[name], None)
    if "N" not in given:
        raise InputError("expected N and the number of rows on the line after the keyword")
    if "BITMAP" in given:
        raise NotModelledError("a BITMAP table is not modelled")
    return given


def _section(lines: Iterator[list[str]], units: str | None) -> ForceTable:
    given = _parameters(next(lines, []))
    count = to_int(given["N"][0], "the number of rows")
    numbers = {name: tuple(map(to_float, words)) for name, words in given.items() if not name.startswith("CHECK")}
    if count < 2:
        raise InputError(f"expected at least 2 rows, found N {count}")
    spacing = next((name for name in ("R", "RSQ") if name in given), None)
    names = ["x", "energy"] if "NOF" in given else ["x", "energy", "force"]
    rows: list[list[float]] = []
    for words in itertools.islice(lines, count):
        if len(words) <= len(names):
            wanted = f"row {len(rows) + 1} of {count} (index {' '.join(names)})"
            raise InputError(f"expected {wanted}, found {' '.join(words)[:60]!r}")
        to_int(words[0], "the index of a row")
        rows.append([to_float(word, f"a number for {name}") for name, word in zip(names, words[1:], strict=False)])
        if not spacing and len(rows) > 1 and rows[-1][0] <= rows[-2][0]:
            raise InputError(f"expected a distance or angle above {rows[-2][0]:g}, found {words[1]}")
    if len(rows) < count:
        raise InputError(f"the file ends after {len(rows)} of {count} rows")
    x, energy, *force = zip(*rows, strict=True)
    if spacing:
        low, high = numbers[spacing]
        even = np.linspace(low, high, count) if spacing == "R" else np.sqrt(np.linspace(low**2, high**2, count))
        x = (low, *even[1:-1], high)
    slopes, (equilibrium,) = numbers.get("FP", numbers.get("FPRIME")), numbers.get("EQ", (None,))
    return ForceTable(x, energy, force[0] if force else None, slopes, equilibrium, "RADIANS" in given, units)


def format_force_table(table: ForceTable, kind: str) -> str:
    """The text of a file for a "pair", "bond", "angle" or "dihedral" style, which reads back exactly."""
    parameters: list[object] = ["N", len(table.x)]
    if table.force_slopes:
        parameters += ["FPRIME" if kind == "pair" else "FP", *table.force_slopes]
    if table.equilibrium is not None:
        parameters += ["EQ", table.equilibrium]
    if table.force is None:
        parameters.append("NOF")
    if kind == "dihedral":
        parameters.append("RADIANS" if table.radians else "DEGREES")
    columns = [np.array(column) for column in (table.x, table.energy, table.force) if column]
    title = f"# {f'UNITS: {table.units} ' if table.units else ''}{kind}_style table"
    rows = format_rows(np.arange(1, len(table.x) + 1), *columns)
    return f"{title}\n\n{KEYWORD}\n{' '.join(map(str, parameters))}\n\n{rows}"
