"""angle_style cosine/periodic."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register, whole


@register("cosine/periodic")
@dataclass(frozen=True)
class CosinePeriodic(AngleStyle):
    """E = 2 c (1 - b (-1)^n cos(n theta)) / n^2"""

    c: float
    b: int
    n: int

    clamps: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(f"n of {self.kind} {self.name}", self.n, 1)

    def energy(self, theta: Array) -> Array:
        return np.asarray(2 * self.c / self.n**2 * (1 - self.b * (-1) ** self.n * np.cos(self.n * theta)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, -1, 3)]
