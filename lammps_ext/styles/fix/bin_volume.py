"""The volume by which `fix ave/chunk` divides for a density."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box
from lammps_ext.styles.recorded import Definition


@dataclass(frozen=True)
class BinVolume:
    """That of a bin, or of the box for chunks that are no bins: `of_box` times `of_widths`. In 2D it is an area."""

    dimension: int
    axes: tuple[int, ...]
    widths: tuple[float, ...]
    units: str

    @classmethod
    def of(cls, chunks: Definition, dimension: int) -> BinVolume:
        """For a `compute chunk/atom`."""
        style, *words = chunks.arguments
        if style in ("bin/sphere", "bin/cylinder"):
            raise NotModelledError(f"a density in {style} is not modelled")
        count = {"bin/1d": 1, "bin/2d": 2, "bin/3d": 3}.get(style, 0)
        axes = tuple("xyz".index(word) for word in words[: 3 * count : 3])
        widths = tuple(to_float(word) for word in words[2 : 3 * count : 3])
        return cls(dimension, axes, widths, (*chunks.after("units"), "lattice")[0])

    def of_box(self, box: Box) -> float:
        """The factor that changes with the box."""
        fixed = () if self.units == "reduced" else self.axes
        return float(math.prod(box.lengths[axis] for axis in range(self.dimension) if axis not in fixed))

    def of_widths(self, centres: Floats) -> float:
        """The factor that stays. A width in lattice units is the distance between the `centres` that LAMMPS gives."""
        if self.units != "lattice" or not self.axes:
            return math.prod(self.widths)
        places = [np.unique(column) for column in centres[:, -len(self.axes) :].T]
        if any(len(along) < 2 for along in places):
            raise NotModelledError("the width of a single bin in lattice units is not known")
        return float(math.prod(np.diff(along).min() for along in places))
