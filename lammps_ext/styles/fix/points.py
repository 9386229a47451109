"""Points and directions among the arguments of a fix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real

#: x, y and z. An axis with None, LAMMPS's NULL, is left out of distances and forces.
Point = Sequence[float | None]


def valid_point(name: str, point: Point) -> Point:
    if np.array(point, dtype=object).shape != (3,):
        raise InputError(f"{name} must be three numbers, not {point!r}")
    return tuple(None if value is None else real(name, value) for value in point)


def parse_point(words: Sequence[str]) -> Point:
    return [None if word == "NULL" else to_float(word) for word in words]


def point_words(point: Point) -> list[Word]:
    return ["NULL" if value is None else value for value in point]


def offsets_from(point: Point, positions: Floats) -> Floats:
    """positions - point, with 0 along the axes that are left out."""
    is_used = [value is not None for value in point]
    return np.where(is_used, positions - np.array([value or 0.0 for value in point]), 0.0)
