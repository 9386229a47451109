"""improper_style cvff."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("cvff")
@dataclass(frozen=True)
class Cvff(ImproperStyle):
    """E = k (1 + d cos(n chi))"""

    k: float
    d: int
    n: int

    clamps: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.d not in (-1, 1):
            raise InputError(f"d of {self.kind} {self.name} must be 1 or -1, not {self.d}")
        if not 0 <= self.n <= 6:
            raise InputError(f"n of improper cvff must be from 0 to 6, not {self.n}")

    def energy(self, chi: Array) -> Array:
        return np.asarray(self.k * (1 + self.d * np.cos(self.n * chi)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, -1, 5)]
