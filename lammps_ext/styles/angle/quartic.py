"""angle_style quartic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("quartic")
@dataclass(frozen=True)
class Quartic(AngleStyle):
    """E = k2 d^2 + k3 d^3 + k4 d^4, with d = theta - theta0"""

    theta0: float
    k2: float
    k3: float
    k4: float

    def energy(self, theta: Array) -> Array:
        d = theta - np.radians(self.theta0)
        return np.asarray(self.k2 * d**2 + self.k3 * d**3 + self.k4 * d**4)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(110.1, 75, -10, 5)]
