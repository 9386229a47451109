"""The spatial bins of `compute chunk/atom`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.box import Box
from lammps_ext.styles.base import real, settle
from lammps_ext.styles.compute.in_region import ROUNDING


def _place(name: str, value: float | str, *words: str) -> float | str:
    if not isinstance(value, str):
        return real(name, value)
    if value not in words:
        raise InputError(f"{name} must be a number or {' or '.join(map(repr, words))}, not {value!r}")
    return value


@dataclass(frozen=True)
class Bins:
    """Layers along one axis, for `ChunkAtom`, in whose `units` the lengths are.

    Parameters
    ----------
    axis
        "x", "y" or "z".
    width
        The thickness of a layer.
    origin
        Where one layer begins: a coordinate, or the "lower" (the default), "center" or "upper" of the bounds.
    lo, hi
        The bounds that the layers must cover. The defaults, "lower" and "upper", are the sides of the box.
    """

    axis: str
    width: float
    origin: float | str = "lower"
    lo: float | str = "lower"
    hi: float | str = "upper"

    def __post_init__(self) -> None:
        if self.axis not in ("x", "y", "z"):
            raise InputError(f"the axis must be 'x', 'y' or 'z', not {self.axis!r}")
        settle(
            self,
            width=real("the width of a bin", self.width, 0, strict=True),
            origin=_place("the origin", self.origin, "lower", "center", "upper"),
            lo=_place("the lower bound", self.lo, "lower"),
            hi=_place("the upper bound", self.hi, "upper"),
        )

    def with_bounds_times(self, factor: float) -> Bins:
        lo, hi = (bound if isinstance(bound, str) else bound * factor for bound in (self.lo, self.hi))
        return replace(self, lo=lo, hi=hi)

    def layers(self, box: Box, spacings: Sequence[float] | None, discard: str) -> list[Layers]:
        """The layers in a box, and then those with one more at an end that rounding may leave uncovered.

        `spacings` has the unit of length on each axis, or is None for fractions of the box.
        """
        axis = "xyz".index(self.axis)
        if axis >= box.dimension:
            raise InputError("a two-dimensional system has no bins along z")
        unit = 1.0 if spacings is None else spacings[axis]
        start, end = (0.0, 1.0) if spacings is None else (box.lo[axis], box.hi[axis])
        lo = start if isinstance(self.lo, str) else self.lo * unit
        hi = end if isinstance(self.hi, str) else self.hi * unit
        if lo >= hi:
            raise InputError(f"the bounds of the bins along {self.axis} are empty: from {lo:g} to {hi:g}")
        named = {"lower": lo, "center": (lo + hi) / 2, "upper": hi}
        origin, width = named[self.origin] if isinstance(self.origin, str) else self.origin * unit, self.width * unit
        slack = ROUNDING * max(abs(lo), abs(hi), abs(origin))
        firsts = sorted({math.floor((lo - origin + side) / width) for side in (slack, -slack)}, reverse=True)
        lasts = sorted({math.ceil((hi - origin + side) / width) for side in (slack, -slack)})
        keeps_below = discard == "no" or (discard == "mixed" and self.lo == "lower")
        keeps_above = discard == "no" or (discard == "mixed" and self.hi == "upper")
        plain = Layers(axis, 0.0, width / (end - start), 0, keeps_below, keeps_above, slack / (end - start))
        return [
            replace(plain, start=(origin + first * width - start) / (end - start), count=last - first)
            for first in firsts
            for last in lasts
        ]


@dataclass(frozen=True)
class Layers:
    """Layers in fractions of the box. Atoms beyond an end are kept in the last layer there, or discarded."""

    axis: int
    start: float
    width: float
    count: int
    keeps_below: bool
    keeps_above: bool
    rounding: float

    def index(self, fractions: Floats, box: Box, side: int) -> Ints:
        """The layer of each atom from 0, or -1. `side` is -1, 0 or 1: where an atom on an edge is pushed."""
        along = fractions[:, self.axis] + side * max(self.rounding, ROUNDING)
        index = np.floor(((along % 1 if box.periodic[self.axis] else along) - self.start) / self.width).astype(np.int64)
        kept = ((index >= 0) | self.keeps_below) & ((index < self.count) | self.keeps_above)
        return np.where(kept, np.clip(index, 0, self.count - 1), -1)


def bin_numbers(grid: Sequence[Layers], fractions: Floats, box: Box, sides: Sequence[int]) -> Ints:
    """The bin of each atom from 1, with the last axis running fastest, or 0 for an atom that is discarded."""
    numbers, kept = np.zeros(len(fractions), np.int64), np.ones(len(fractions), bool)
    for layers, side in zip(grid, sides, strict=True):
        index = layers.index(fractions, box, side)
        numbers, kept = numbers * layers.count + index, kept & (index >= 0)
    return np.where(kept, numbers + 1, 0)
