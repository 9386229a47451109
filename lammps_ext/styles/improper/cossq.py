"""improper_style cossq."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("cossq")
@dataclass(frozen=True)
class Cossq(ImproperStyle):
    """E = k cos^2(chi - chi0) / 2, with chi between the vectors from i to j and from k to l

    LAMMPS's manual has the angle between the planes ijk and jkl, but its energies show this one.

    Parameters
    ----------
    k
        Energy.
    chi0
        Degrees.
    """

    k: float
    chi0: float

    fault: ClassVar[str] = "the force has sin(chi) where the derivative of the energy has sin(chi - chi0)"
    remark: ClassVar[str] = "the reference follows LAMMPS, whose angle is between the vectors ij and kl, not two planes"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        chi = geometry.angle([-arms[0], arms[2] - arms[1]], as_lammps, clamps=False)
        return [replace(chi, gradients={0: -chi.gradients[0], 1: -chi.gradients[1], 2: chi.gradients[1]})]

    def energy(self, chi: Array) -> Array:
        return np.asarray(self.k / 2 * np.cos(chi - np.radians(self.chi0)) ** 2)

    def faulty_slope(self, coordinate: Floats) -> Floats:
        return np.asarray(-self.k * np.cos(coordinate - np.radians(self.chi0)) * np.sin(coordinate))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 0.0)]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(75, 59.5)]
