"""improper_style distance."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("distance")
@dataclass(frozen=True)
class Distance(ImproperStyle):
    """E = k2 d^2 + k4 d^4, with d from the first atom to the plane of the others

    Parameters
    ----------
    k2
        Energy per distance squared.
    k4
        Energy per distance to the fourth.
    """

    k2: float
    k4: float

    origin: ClassVar[int] = 0

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [out_of_plane.height(arms)]

    def energy(self, d: Array) -> Array:
        return np.asarray(self.k2 * d**2 + self.k4 * d**4)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(8.0, 1.5)]
