"""pair_style morse."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("morse")
@dataclass(frozen=True)
class Morse(TwoBody):
    """E = d0 (exp(-2 alpha (r - r0)) - 2 exp(-alpha (r - r0)))"""

    columns = ("d0", "alpha", "r0")
    supports = ("shift",)

    cutoff: float

    def energy(self, r: Array, d0: Array, alpha: Array, r0: Array) -> Array:
        decay = np.exp(-alpha * (r - r0))
        return np.asarray(d0 * decay * (decay - 2))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.4, 1.2, 1.9), (1, 2): (0.1, 2.0, 1.5, 3.0)}, 4.0, shift=True)]
