"""angle_style cosine/squared."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cosine/squared")
@dataclass(frozen=True)
class CosineSquared(AngleStyle):
    """E = k (cos theta - cos theta0)^2"""

    k: float
    theta0: float

    clamps: ClassVar[bool] = False

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (np.cos(theta) - np.cos(np.radians(self.theta0))) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 110.1)]
