"""pair_style lj/cut."""

from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


def lennard_jones(r: Array, epsilon: Array, sigma: Array) -> Array:
    sixth = (sigma / r) ** 6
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
