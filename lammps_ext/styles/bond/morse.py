"""bond_style morse."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("morse")
@dataclass(frozen=True)
class Morse(BondStyle):
    """E = d0 (1 - exp(-alpha (r - r0)))^2"""

    d0: float
    alpha: float
    r0: float

    def energy(self, r: Array) -> Array:
        return np.asarray(self.d0 * (1 - np.exp(-self.alpha * (r - self.r0))) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(60, 0.7, 1.6)]
