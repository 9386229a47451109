"""dihedral_style cosine/squared/restricted."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("cosine/squared/restricted")
@dataclass(frozen=True)
class CosineSquaredRestricted(DihedralStyle):
    """E = k (cos phi - cos phi0)^2 / sin^2 phi

    Parameters
    ----------
    k
        Energy.
    phi0
        Degrees.
    """

    k: float
    phi0: float

    def energy(self, phi: Array) -> Array:
        return np.asarray(self.k * ((np.cos(phi) - np.cos(np.radians(self.phi0))) / np.sin(phi)) ** 2)

    def borderline(self, phi: Floats) -> int:
        """The energy has a pole at 0 and 180 degrees, near which rounding decides."""
        return int(np.count_nonzero(np.abs(np.sin(phi)) < geometry.SMALLEST_SINE))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 110.1)]
