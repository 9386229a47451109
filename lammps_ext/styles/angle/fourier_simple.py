"""angle_style fourier/simple."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("fourier/simple")
@dataclass(frozen=True)
class FourierSimple(AngleStyle):
    """E = k (1 + c cos(n theta))"""

    k: float
    c: float
    n: float

    clamps: ClassVar[bool] = False
    fault: ClassVar[str] = "the force comes from a series around 0 and 180 degrees, which is exact only for n = 1 and 2"

    def faulty_slope(self, coordinate: Floats) -> Floats:
        cosine = np.cos(coordinate)
        sign = np.where((cosine < 0) & (self.n % 2 == 0), -1, 1)
        series = self.n * (1 - (self.n**2 - 1) * (1 - np.abs(cosine)) / 3) * sign  # for sin(n theta) / sin(theta)
        return np.asarray(-self.k * self.c * self.n * series * np.sin(coordinate))

    def borderline(self, theta: Floats) -> int:
        """LAMMPS expands this force in a series near a straight line."""
        return int(np.count_nonzero(np.sin(theta) < 0.015))

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (1 + self.c * np.cos(self.n * theta)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, -0.5, 2)]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(75, -0.5, 3), cls(75, 1, 4)]
