"""dihedral_style opls."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("opls")
@dataclass(frozen=True)
class Opls(DihedralStyle):
    """E = (k1 (1 + cos phi) + k2 (1 - cos 2 phi) + k3 (1 + cos 3 phi) + k4 (1 - cos 4 phi)) / 2"""

    k1: float
    k2: float
    k3: float
    k4: float

    def energy(self, phi: Array) -> Array:
        ks = enumerate([self.k1, self.k2, self.k3, self.k4], 1)
        return np.asarray(sum(k / 2 * (1 - (-1) ** n * np.cos(n * phi)) for n, k in ks))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.3, -0.5, 2.0, 0.7)]
