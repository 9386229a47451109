"""angle_style class2/p6."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.class2 import Class2
from lammps_ext.styles.base import register


@register("class2/p6")
@dataclass(frozen=True)
class Class2P6(Class2):
    """class2 plus k5 d^5 + k6 d^6

    Parameters
    ----------
    theta0, k2, k3, k4, bb, ba
        As for `Class2`.
    k5, k6
        Energies, for d in radians.
    """

    k5: float
    k6: float

    def bending(self, d: Array) -> Array:
        return np.asarray(super().bending(d) + self.k5 * d**5 + self.k6 * d**6)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(110.1, 45, -9, 3, -2, 1.5, bb=(10.5, 1.1, 1.5), ba=(3.6, 24.9, 1.2, 1.6))]
