"""EAM potential files, in the funcfl and setfl formats, and setfl's extensions for eam/fs and adp."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.potential import MAX_POTENTIAL_TEXT, units_tag
from lammps_ext.io.text import PathLike, read_text
from lammps_ext.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class EamFile:
    """Tables that start at 0, in steps of `drho` and `dr`. `embedding` and `density` have one for each element.

    `pair` has r phi(r) for each two elements of a setfl file, and the effective charge Z(r) of a funcfl file.
    An eam/fs file has the `density` of each element at each element in turn, and an adp file adds u(r) as `dipole`
    and w(r) as `quadrupole`.
    """

    elements: list[str]
    drho: float
    dr: float
    cutoff: float
    embedding: list[Floats]
    density: list[Floats]
    pair: dict[tuple[int, int], Floats]
    units: str | None
    dipole: dict[tuple[int, int], Floats]
    quadrupole: dict[tuple[int, int], Floats]

    def density_at(self, host: int, source: int) -> Floats:
        """What an atom of the element `source` adds to the density at one of the element `host`."""
        count = len(self.elements)
        return self.density[source if len(self.density) == count else source * count + host]


class _Lines:
    def __init__(self, text: str, comments: int) -> None:
        self.number = comments
        self._lines = iter(text.split("\n")[comments:])

    def words(self, what: str, least: int = 1) -> list[str]:
        for line in self._lines:
            self.number += 1
            if words := line.partition("#")[0].split():
                if len(words) < least:
                    raise InputError(f"expected {what}, found {line.strip()!r}")
                return words
        raise InputError(f"the file ends before {what}")

    def table(self, what: str, count: int) -> Floats:
        """A table ends with its line."""
        values: list[float] = []
        while len(values) < count:
            values += [to_float(word, f"a value of {what}") for word in self.words(f"the end of {what}")]
        return np.array(values[:count])

    def pair_tables(self, what: str, count: int, elements: int) -> dict[tuple[int, int], Floats]:
        """A table for each two elements, in either order."""
        tables = {}
        for i in range(elements):
            for j in range(i + 1):
                tables[i, j] = tables[j, i] = self.table(what, count)
        return tables


def read_eam(path: PathLike, setfl: bool, layout: str = "alloy") -> EamFile:
    """The tables of a file. The `layout` of a setfl file is "alloy", "fs" or "adp"."""
    text = read_text(find_potential(path) or path, MAX_POTENTIAL_TEXT)
    lines = _Lines(text, 3 if setfl else 1)
    try:
        first = lines.words("the number of elements and their names" if setfl else "an atomic number and a mass", 2)
        elements = first[1:] if setfl else [first[0]]
        if setfl and to_int(first[0], "the number of elements") != len(elements):
            raise InputError(f"expected {first[0]} names of elements, found {len(elements)}")
        grid = lines.words("Nrho, drho, Nr, dr and the cutoff", 5)
        (nrho, nr), (drho, dr, cutoff) = map(to_int, grid[0:3:2]), (to_float(grid[k]) for k in (1, 3, 4))
        if min(nrho, nr) < 5 or min(drho, dr, cutoff) <= 0:
            raise InputError("a table needs five points or more, and its step and the cutoff must be positive")
        embedding, density, pair = [], [], {}
        for _ in elements:
            if setfl:
                lines.words("an atomic number and a mass", 2)
            embedding.append(lines.table("the embedding function", nrho))
            if not setfl:
                pair[0, 0] = lines.table("the effective charge", nr)
            density += [lines.table("the density", nr) for _ in range(len(elements) if layout == "fs" else 1)]
        if setfl:
            pair = lines.pair_tables("the pair potential", nr, len(elements))
        angular = len(elements) if layout == "adp" else 0
        dipole, quadrupole = (lines.pair_tables(f"the function {name}", nr, angular) for name in "uw")
    except InputError as error:
        raise FileFormatError(path, lines.number, str(error)) from None
    return EamFile(elements, drho, dr, cutoff, embedding, density, pair, units_tag(path, text), dipole, quadrupole)
