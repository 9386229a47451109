"""improper_style umbrella."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("umbrella")
@dataclass(frozen=True)
class Umbrella(ImproperStyle):
    """E = k (cos omega - cos omega0)^2 / (2 sin^2 omega0), or k (1 - cos omega) if omega0 is 0

    The first atom, i, is the centre, and omega is the angle between the axis il and the plane ijk.
    omega is obtuse where the axis leans towards the bisector of the other two arms.

    Parameters
    ----------
    k
        Energy.
    omega0
        Degrees.
    """

    k: float
    omega0: float

    origin: ClassVar[int] = 0

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [out_of_plane.umbrella_angle(arms, (0, 1, 2), as_lammps)]

    def energy(self, omega: Array) -> Array:
        if self.omega0 == 0:
            return np.asarray(self.k * (1 - np.cos(omega)))
        omega0 = np.radians(self.omega0)
        return np.asarray(self.k / 2 * ((np.cos(omega) - np.cos(omega0)) / np.sin(omega0)) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(40, 0.0), cls(75, 54.7)]
