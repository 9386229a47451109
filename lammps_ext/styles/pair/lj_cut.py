"""pair_style lj/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody

#: Epsilon and sigma for the three types that examples have.
EXAMPLE_LJ: dict[tuple[int, int], tuple[float, ...]] = {(1, 1): (0.2, 1.5), (2, 2): (0.05, 1.1), (3, 3): (0.1, 1.3)}


def lennard_jones(r: Array, epsilon: Array, sigma: Array) -> Array:
    square = (sigma / r) ** 2
    sixth = square * square * square
    return np.asarray(4 * epsilon * sixth * (sixth - 1))


@register("lj/cut")
@dataclass(frozen=True)
class LjCut(TwoBody):
    """E = 4 epsilon ((sigma / r)^12 - (sigma / r)^6)

    >>> LjCut({(1, 1): (1.0, 1.0)}, cutoff=2.5).commands()[::2]
    ['pair_style lj/cut 2.5', 'pair_coeff 1 1 1.0 1.0']
    """

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    cutoff: float

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return lennard_jones(r, epsilon, sigma)

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0, shift=True),
            cls(EXAMPLE_LJ | {(3, 1): (0.3, 1.0, 3.3)}, 4.0, mix="sixthpower", tail=True),
        ]
