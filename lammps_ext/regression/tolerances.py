"""Tolerances by case and by column."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.io.text import PathLike

#: A fraction of the quantity's scale for each name, and under "*" for all others.
Tolerances = dict[str, float]

_DIRECTIVE = re.compile(r"\s*#\s*lammps-ext:(.*)")


def parse_tolerances(words: Iterable[str]) -> Tolerances:
    """From words such as `1e-8`, `Press=1e-6` and `v_clock=ignore`."""
    tolerances = {}
    for word in words:
        name, _, value = word.rpartition("=")
        tolerances[name or "*"] = math.inf if name and value == "ignore" else to_float(value, "a tolerance")
        if tolerances[name or "*"] < 0:
            raise InputError(f"a tolerance cannot be negative, as in {word!r}")
    return tolerances


def stated_in(path: PathLike, text: str) -> Tolerances:
    """What the comments `# lammps-ext: tolerance WORD...` of a script or a case say."""
    tolerances: Tolerances = {}
    for number, line in enumerate(text.split("\n"), 1):
        if match := _DIRECTIVE.match(line):
            keyword, *words = match.group(1).split() or [""]
            try:
                if keyword != "tolerance" or not words:
                    raise InputError("expected '# lammps-ext: tolerance VALUE COLUMN=VALUE ...'")
                tolerances |= parse_tolerances(words)
            except InputError as error:
                raise FileFormatError(path, number, str(error)) from None
    return tolerances


def tolerance_of(tolerances: Tolerances, name: str, default: float) -> float:
    return tolerances.get(name, tolerances.get("*", default))
