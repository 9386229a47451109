"""improper_style harmonic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("harmonic")
@dataclass(frozen=True)
class Harmonic(ImproperStyle):
    """E = k (chi - chi0)^2"""

    k: float
    chi0: float

    def energy(self, chi: Array) -> Array:
        return np.asarray(self.k * (chi - np.radians(self.chi0)) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(75, 35.0)]
