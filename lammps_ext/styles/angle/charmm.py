"""angle_style charmm."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("charmm")
@dataclass(frozen=True)
class Charmm(AngleStyle):
    """E = k (theta - theta0)^2 + k_ub (r - r_ub)^2, with r between the two outer atoms"""

    k: float
    theta0: float
    k_ub: float
    r_ub: float

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [*super().coordinates(arms, as_lammps), geometry.length(arms, 1, 0)]

    def energy(self, theta: Array, r: Array) -> Array:
        return np.asarray(self.k * (theta - np.radians(self.theta0)) ** 2 + self.k_ub * (r - self.r_ub) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 110.1, 20, 2.4)]
