"""pair_style yukawa."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("yukawa")
@dataclass(frozen=True)
class Yukawa(TwoBody):
    """E = a exp(-kappa r) / r"""

    columns = ("a",)
    mixing = (("a", None),)
    supports = ("shift",)

    kappa: float
    cutoff: float

    def energy(self, r: Array, a: Array) -> Array:
        return np.asarray(a * np.exp(-self.kappa * r) / r)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (100,), (2, 2): (30, 3.0), (3, 3): (5,)}, 1.3, 4.0, mix="sixthpower", shift=True)]
