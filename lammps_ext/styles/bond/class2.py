"""bond_style class2."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("class2")
@dataclass(frozen=True)
class Class2(BondStyle):
    """E = k2 d^2 + k3 d^3 + k4 d^4, with d = r - r0"""

    r0: float
    k2: float
    k3: float
    k4: float

    def energy(self, r: Array) -> Array:
        d = r - self.r0
        return np.asarray(self.k2 * d**2 + self.k3 * d**3 + self.k4 * d**4)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.5, 250, -40, 10)]
