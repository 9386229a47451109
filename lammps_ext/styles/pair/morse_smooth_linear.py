"""pair_style morse/smooth/linear."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody, force_shifted


@register("morse/smooth/linear")
@dataclass(frozen=True)
class MorseSmoothLinear(TwoBody):
    """morse less its tangent at the cutoff

    Parameters
    ----------
    coefficients
        For each pair of types: d0 (energy), alpha (1 / length), r0 (length) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("d0", "alpha", "r0")
    supports = ("shift",)

    cutoff: float

    def energy(self, r: Array, d0: Array, alpha: Array, r0: Array, cutoff: Array) -> Array:
        return force_shifted(lambda x: d0 * (np.exp(-2 * alpha * (x - r0)) - 2 * np.exp(-alpha * (x - r0))), r, cutoff)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.4, 1.2, 1.9), (1, 2): (0.1, 2.0, 1.5, 3.0)}, 4.0, shift=True)]
