"""angle_style fourier."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("fourier")
@dataclass(frozen=True)
class Fourier(AngleStyle):
    """E = k (c0 + c1 cos theta + c2 cos 2 theta)"""

    k: float
    c0: float
    c1: float
    c2: float

    clamps: ClassVar[bool] = False

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (self.c0 + self.c1 * np.cos(theta) + self.c2 * np.cos(2 * theta)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 0.3, 0.5, -0.7)]
