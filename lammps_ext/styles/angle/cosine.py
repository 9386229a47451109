"""angle_style cosine."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("cosine")
@dataclass(frozen=True)
class Cosine(AngleStyle):
    """E = k (1 + cos theta)"""

    k: float

    clamps: ClassVar[bool] = False

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (1 + np.cos(theta)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75)]
