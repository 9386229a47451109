"""angle_style harmonic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("harmonic")
@dataclass(frozen=True)
class Harmonic(AngleStyle):
    """E = k (theta - theta0)^2"""

    k: float
    theta0: float

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (theta - np.radians(self.theta0)) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 110.1)]
