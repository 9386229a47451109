"""bond_style harmonic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("harmonic")
@dataclass(frozen=True)
class Harmonic(BondStyle):
    """E = k (r - r0)^2"""

    k: float
    r0: float

    def energy(self, r: Array) -> Array:
        return np.asarray(self.k * (r - self.r0) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(250, 1.5)]
