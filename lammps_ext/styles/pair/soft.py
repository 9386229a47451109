"""pair_style soft."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("soft")
@dataclass(frozen=True)
class Soft(TwoBody):
    """E = a (1 + cos(pi r / cutoff))"""

    columns = ("a",)
    mixing = (("a", None),)

    cutoff: float

    def energy(self, r: Array, a: Array, cutoff: Array) -> Array:
        return np.asarray(a * (1 + np.cos(np.pi * r / cutoff)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (10,), (2, 2): (30, 3.0), (3, 3): (5,)}, 4.0, mix="arithmetic")]
