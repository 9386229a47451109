"""pair_style lj96/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ
from lammps_ext.styles.pair.two_body import TwoBody


@register("lj96/cut")
@dataclass(frozen=True)
class Lj96Cut(TwoBody):
    """E = 4 epsilon ((sigma / r)^9 - (sigma / r)^6)

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return np.asarray(4 * epsilon * ((sigma / r) ** 9 - (sigma / r) ** 6))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0, tail=True)]
