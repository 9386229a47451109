"""pair_style born."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("born")
@dataclass(frozen=True)
class Born(TwoBody):
    """E = a exp((sigma - r) / rho) - c / r^6 + d / r^8"""

    columns = ("a", "rho", "sigma", "c", "d")
    positive = ("rho",)
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, a: Array, rho: Array, sigma: Array, c: Array, d: Array) -> Array:
        return np.asarray(a * np.exp((sigma - r) / rho) - c / r**6 + d / r**8)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (2.5, 0.3, 1.6, 12, 7)}, 4.0, tail=True)]
