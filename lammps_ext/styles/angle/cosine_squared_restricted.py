"""angle_style cosine/squared/restricted."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cosine/squared/restricted")
@dataclass(frozen=True)
class CosineSquaredRestricted(AngleStyle):
    """E = k (cos theta - cos theta0)^2 / sin^2 theta

    Parameters
    ----------
    k
        Energy.
    theta0
        Degrees.
    """

    k: float
    theta0: float

    clamps: ClassVar[bool] = False

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * ((np.cos(theta) - np.cos(np.radians(self.theta0))) / np.sin(theta)) ** 2)

    def borderline(self, theta: Floats) -> int:
        """The energy has a pole at 0 and 180 degrees, near which rounding decides."""
        return int(np.count_nonzero(np.abs(np.sin(theta)) < geometry.SMALLEST_SINE))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 110.1)]
