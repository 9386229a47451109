"""dihedral_style helix."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("helix")
@dataclass(frozen=True)
class Helix(DihedralStyle):
    """E = a (1 - cos phi) + b (1 + cos 3 phi) + c (1 + cos(phi + pi / 4))

    Parameters
    ----------
    a, b, c
        Energies.
    """

    a: float
    b: float
    c: float

    divides_by_sine: ClassVar[bool] = True

    def energy(self, phi: Array) -> Array:
        return np.asarray(
            self.a * (1 - np.cos(phi)) + self.b * (1 + np.cos(3 * phi)) + self.c * (1 + np.cos(phi + np.pi / 4))
        )

    def borderline(self, phi: Floats) -> int:
        """LAMMPS divides by sin(phi) for the force, and clamps it near a plane."""
        return int(np.count_nonzero(np.abs(np.sin(phi)) < 1e-5))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 6.0, 4.2)]
