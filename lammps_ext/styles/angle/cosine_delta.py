"""angle_style cosine/delta."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cosine/delta")
@dataclass(frozen=True)
class CosineDelta(AngleStyle):
    """E = k (1 - cos(theta - theta0))"""

    k: float
    theta0: float

    clamps: ClassVar[bool] = False

    def borderline(self, theta: Floats) -> int:
        """LAMMPS clamps only a part of this force near a straight line."""
        return int(np.count_nonzero(np.sin(theta) < geometry.SMALLEST_SINE))

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (1 - np.cos(theta - np.radians(self.theta0))))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 110.1)]
