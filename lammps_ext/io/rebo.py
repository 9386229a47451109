"""The potential files of rebo, airebo and airebo/morse: one number to a line, in a fixed order."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import to_float
from lammps_ext.io.potential import MAX_POTENTIAL_TEXT, units_tag
from lammps_ext.io.text import PathLike, read_text
from lammps_ext.model.arrays import Floats

#: The order of the elements in every array.
ELEMENTS = ("C", "H")
_GRIDS = {"pCC": (4, 4), "pCH": (4, 4), "piCC": (4, 4, 9), "piCH": (4, 4, 9), "piHH": (4, 4, 9), "Tij": (4, 4, 9)}


@dataclass(frozen=True, eq=False)
class Quintics:
    """A polynomial between each two `edges`. Row k of `coefficients` is for piece k, lowest power first."""

    edges: Floats
    coefficients: Floats


@dataclass(frozen=True, eq=False)
class ReboFile:
    """What a file holds, under the names that its comments use.

    `by_pair` is indexed by two elements, with B1 to B3 for BIJc and beta1 to beta3 for Beta; epsilonT goes by the
    outer atoms of a torsion. `patches` are indexed by the cell of a grid, and then by the power of each argument.
    """

    scalars: dict[str, float]
    by_pair: dict[str, Floats]
    angular: dict[str, Quintics]
    patches: dict[str, Floats]
    units: str | None


class _Numbers:
    """The first word of each line that is not blank or a comment."""

    def __init__(self, path: PathLike, text: str) -> None:
        lines = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
        self._path, self._line = path, 0
        self._words = ((number, words[0]) for number, words in lines if words)

    def one(self, what: str) -> float:
        self._line, word = next(self._words, (self._line, ""))
        try:
            if not word:
                raise InputError(f"expected {what}, found the end of the file")
            return to_float(word, what)
        except InputError as error:
            raise FileFormatError(self._path, self._line or None, str(error)) from None

    def array(self, what: str, *shape: int) -> Floats:
        return np.reshape([self.one(what) for _ in range(math.prod(shape))], shape)

    def by_pair(self, name: str) -> Floats:
        return _symmetric(self.array(name, 3))

    def expect(self, what: str, value: int) -> None:
        if (found := self.one(what)) != value:
            reason = f"expected {value} as {what}, found {found:g}; only airebo/morse takes a file with Morse terms"
            raise FileFormatError(self._path, self._line, reason)


def _symmetric(values: Floats) -> Floats:
    """The values for CC, CH and HH as a matrix."""
    return np.array([values[:2], values[1:]])


def read_rebo(path: PathLike, morse: bool = False) -> ReboFile:
    """A file such as CH.rebo or CH.airebo, or with `morse` CH.airebo-m. It is looked for where LAMMPS would look."""
    found = find_potential(path) or path
    return _parse(os.fspath(found), read_text(found, MAX_POTENTIAL_TEXT), morse)


@lru_cache(maxsize=3)
def _parse(path: str, text: str, morse: bool) -> ReboFile:
    numbers = _Numbers(path, text)
    by_pair = {name: numbers.by_pair(name) for name in ("rcmin", "rcmax", "rcmaxp")}
    scalars = {name: numbers.one(name) for name in ("smin", "Nmin", "Nmax", "NCmin", "NCmax")}
    by_pair |= {name: numbers.by_pair(name) for name in ("Q", "alpha", "A")}
    for name in ("B", "beta"):
        by_pair |= {f"{name}{n}": _symmetric(column) for n, column in enumerate(numbers.array(name, 3, 3).T, 1)}
    names = ["rho", "rcLJmin", "rcLJmax", "bLJmin", "bLJmax", "epsilon", "sigma", "epsilonT"]
    by_pair |= {name: numbers.by_pair(name) for name in names + (["epsilonM", "alphaM", "reqM"] if morse else [])}

    angular: dict[str, Quintics] = {}
    for splines, count in ((("gC1", "gC2"), 5), (("gH",), 4)):
        numbers.expect(f"the number of knots of {splines[0]}", count)
        edges = numbers.array(f"a knot of {splines[0]}", count)
        angular |= {name: Quintics(edges, numbers.array(f"a coefficient of {name}", count - 1, 6)) for name in splines}

    patches = {}
    for name, cells in _GRIDS.items():
        numbers.expect(f"the number of limits of {name}", 2 * len(cells))
        for count in cells:
            numbers.expect(f"a lower limit of {name}", 0)
            numbers.expect(f"an upper limit of {name}", count)
        patches[name] = numbers.array(f"a coefficient of {name}", *cells, *[4] * len(cells))
    return ReboFile(scalars, by_pair, angular, patches, units_tag(path, text))
