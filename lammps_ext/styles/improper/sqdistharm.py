"""improper_style sqdistharm."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("sqdistharm")
@dataclass(frozen=True)
class Sqdistharm(ImproperStyle):
    """E = k (d^2 - d0_squared)^2, with d from the first atom to the plane of the others

    Parameters
    ----------
    k
        Energy per distance to the fourth.
    d0_squared
        Distance squared.
    """

    k: float
    d0_squared: float

    origin: ClassVar[int] = 0

    remark: ClassVar[str] = "the reference follows LAMMPS, whose central atom is the first; its manual says the last"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [out_of_plane.height(arms)]

    def energy(self, d: Array) -> Array:
        return np.asarray(self.k * (d**2 - self.d0_squared) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(5.0, 0.3)]
