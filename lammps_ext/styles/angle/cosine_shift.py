"""angle_style cosine/shift."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cosine/shift")
@dataclass(frozen=True)
class CosineShift(AngleStyle):
    """E = -u_min (1 + cos(theta - theta0)) / 2"""

    u_min: float
    theta0: float

    clamps: ClassVar[bool] = False

    def borderline(self, theta: Floats) -> int:
        """LAMMPS clamps only a part of this force near a straight line."""
        return int(np.count_nonzero(np.sin(theta) < geometry.SMALLEST_SINE))

    def energy(self, theta: Array) -> Array:
        return np.asarray(-self.u_min / 2 * (1 + np.cos(theta - np.radians(self.theta0))))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 110.1)]
