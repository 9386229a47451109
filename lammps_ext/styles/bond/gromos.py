"""bond_style gromos."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("gromos")
@dataclass(frozen=True)
class Gromos(BondStyle):
    """E = k (r^2 - r0^2)^2"""

    k: float
    r0: float

    def energy(self, r: Array) -> Array:
        return np.asarray(self.k * (r**2 - self.r0**2) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(25, 1.5)]
