"""improper_style fourier."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("fourier")
@dataclass(frozen=True)
class Fourier(ImproperStyle):
    """E = k (c0 + c1 cos omega + c2 cos 2 omega), with omega as in improper umbrella

    Parameters
    ----------
    k
        Energy.
    c0, c1, c2
        Numbers.
    all_axes
        1, the default, sums over the three axes from the first atom. 0 takes the axis to the last atom only.
    """

    k: float
    c0: float
    c1: float
    c2: float
    all_axes: int = 1

    origin: ClassVar[int] = 0

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        orders = out_of_plane.EACH_AXIS if self.all_axes else out_of_plane.EACH_AXIS[:1]
        return [out_of_plane.umbrella_angle(arms, order, as_lammps) for order in orders]

    def energy(self, *omegas: Array) -> Array:
        return np.asarray(self.k * sum(self.c0 + self.c1 * np.cos(w) + self.c2 * np.cos(2 * w) for w in omegas))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 0.9, -0.2, 0.3)]
