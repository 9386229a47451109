"""improper_style distharm."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("distharm")
@dataclass(frozen=True)
class Distharm(ImproperStyle):
    """E = k (d - d0)^2, with d from the first atom to the plane of the others

    d is positive on the side from which the other three atoms run anticlockwise.

    Parameters
    ----------
    k
        Energy per distance squared.
    d0
        Distance.
    """

    k: float
    d0: float

    origin: ClassVar[int] = 0

    remark: ClassVar[str] = "the reference follows LAMMPS, whose central atom is the first; its manual says the last"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [out_of_plane.height(arms)]

    def energy(self, d: Array) -> Array:
        return np.asarray(self.k * (d - self.d0) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(25.0, 0.5)]
