"""dihedral_style quadratic."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("quadratic")
@dataclass(frozen=True)
class Quadratic(DihedralStyle):
    """E = k (phi - phi0)^2, with the difference taken the short way round

    Parameters
    ----------
    k
        Energy per radian squared.
    phi0
        Degrees.
    """

    k: float
    phi0: float

    divides_by_sine: ClassVar[bool] = True

    def energy(self, phi: Array) -> Array:
        twist = phi - np.radians(self.phi0)
        return np.asarray(self.k * (twist - 2 * np.pi * np.round(np.real(twist) / (2 * np.pi))) ** 2)

    def borderline(self, phi: Floats) -> int:
        """LAMMPS clamps sin(phi) near a plane, and the force jumps opposite phi0."""
        return int(np.count_nonzero((np.abs(np.sin(phi)) < 1e-5) | (np.cos(phi - np.radians(self.phi0)) == -1)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 80.0)]
