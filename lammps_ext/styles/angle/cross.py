"""angle_style cross."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cross")
@dataclass(frozen=True)
class Cross(AngleStyle):
    """E = k_ss d1 d2 + (k_bs0 d1 + k_bs1 d2) (theta - theta0), with d1 = r_ij - r1 and d2 = r_kj - r2

    Parameters
    ----------
    k_ss
        Energy per distance squared.
    k_bs0, k_bs1
        Energy per distance and radian.
    r1, r2
        Distances.
    theta0
        Degrees.
    """

    k_ss: float
    k_bs0: float
    k_bs1: float
    r1: float
    r2: float
    theta0: float

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [*super().coordinates(arms, as_lammps), geometry.length(arms, 0), geometry.length(arms, 1)]

    def energy(self, theta: Array, r_ij: Array, r_kj: Array) -> Array:
        d1, d2 = r_ij - self.r1, r_kj - self.r2
        return np.asarray(self.k_ss * d1 * d2 + (self.k_bs0 * d1 + self.k_bs1 * d2) * (theta - np.radians(self.theta0)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(20, 8.0, 7.5, 0.95, 1.3, 107.0)]
