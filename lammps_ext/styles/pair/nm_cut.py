"""pair_style nm/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("nm/cut")
@dataclass(frozen=True)
class NmCut(TwoBody):
    """E = e0 (m (r0 / r)^n - n (r0 / r)^m) / (n - m)

    Parameters
    ----------
    coefficients
        For each pair of types: e0 (energy), r0 (length), the exponents n and m, and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("e0", "r0", "n", "m")
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, e0: Array, r0: Array, n: Array, m: Array) -> Array:
        return np.asarray(e0 * (m * (r0 / r) ** n - n * (r0 / r) ** m) / (n - m))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.2, 1.7, 10, 5), (1, 2): (0.1, 1.5, 8, 7, 3.0)}, 4.0, tail=True)]
