"""pair_style buck."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("buck")
@dataclass(frozen=True)
class Buck(TwoBody):
    """E = a exp(-r / rho) - c / r^6"""

    columns = ("a", "rho", "c")
    positive = ("rho",)
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, a: Array, rho: Array, c: Array) -> Array:
        return np.asarray(a * np.exp(-r / rho) - c / r**6)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (900, 0.3, 12)}, 4.0, tail=True)]
