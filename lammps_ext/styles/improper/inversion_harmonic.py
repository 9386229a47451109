"""improper_style inversion/harmonic."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry, out_of_plane
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("inversion/harmonic")
@dataclass(frozen=True)
class InversionHarmonic(ImproperStyle):
    """E = k (omega - omega0)^2, averaged over the three axes from the first atom

    omega is the angle between an axis and the plane of the other two, from 0 to 90 degrees.

    Parameters
    ----------
    k
        Energy per radian squared.
    omega0
        Degrees.
    """

    k: float
    omega0: float

    origin: ClassVar[int] = 0

    remark: ClassVar[str] = "LAMMPS takes the mean of the three angles' energies, which its manual does not say"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [out_of_plane.wilson_angle(arms, order, as_lammps) for order in out_of_plane.EACH_AXIS]

    def energy(self, *omegas: Array) -> Array:
        return np.asarray(self.k / 3 * sum((omega - np.radians(self.omega0)) ** 2 for omega in omegas))

    def borderline(self, *omegas: Floats) -> int:
        """Unless omega0 is 0, the energy has a cusp in the plane."""
        return int(np.count_nonzero((np.min(omegas, axis=0) < geometry.SMALLEST_SINE) & (self.omega0 != 0)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(18.8, 12.0)]
