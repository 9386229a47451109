"""bond_style harmonic."""

from dataclasses import dataclass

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
