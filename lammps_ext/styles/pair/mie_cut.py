"""pair_style mie/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


def mie(r: Array, epsilon: Array, sigma: Array, n: Array, m: Array) -> Array:
    """The potential with the powers n and m that is zero at sigma and has the depth epsilon."""
    return np.asarray(n / (n - m) * (n / m) ** (m / (n - m)) * epsilon * ((sigma / r) ** n - (sigma / r) ** m))


@register("mie/cut")
@dataclass(frozen=True)
class MieCut(TwoBody):
    """E = C epsilon ((sigma / r)^n - (sigma / r)^m), with C = n / (n - m) (n / m)^(m / (n - m))

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length), the exponents n and m, and optionally a cutoff. The
        exponents mix as lengths do.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma", "n", "m")
    positive = ("n", "m")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, epsilon: Array, sigma: Array, n: Array, m: Array) -> Array:
        return mie(r, epsilon, sigma, n, m)

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(
                {(1, 1): (0.2, 1.5, 14, 6.66), (2, 2): (0.05, 1.1, 9, 4.3, 3.1), (3, 3): (0.1, 1.3, 12, 6)},
                4.0,
                tail=True,
            )
        ]
