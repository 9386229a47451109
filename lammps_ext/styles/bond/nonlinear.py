"""bond_style nonlinear."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("nonlinear")
@dataclass(frozen=True)
class Nonlinear(BondStyle):
    """E = epsilon d^2 / (limit^2 - d^2), with d = r - r0"""

    epsilon: float
    r0: float
    limit: float

    def energy(self, r: Array) -> Array:
        return np.asarray(self.epsilon * (r - self.r0) ** 2 / (self.limit**2 - (r - self.r0) ** 2))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(100, 1.5, 8.0)]
