"""pair_style lj/class2."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.reference.mixing import mixed_distance, mixed_energy
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ
from lammps_ext.styles.pair.two_body import TwoBody


@dataclass(frozen=True)
class NineSix(TwoBody):
    """What the lj/class2 styles share. Epsilon and sigma always mix by sixth powers: `mix` is for the cutoffs."""

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        cube = (sigma / r) ** 3
        return np.asarray(epsilon * cube * cube * (2 * cube - 3))

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        return super()._mixed(a, b) | {
            "epsilon": mixed_energy("sixthpower", a["epsilon"], b["epsilon"], a["sigma"], b["sigma"]),
            "sigma": mixed_distance("sixthpower", a["sigma"], b["sigma"]),
        }


@register("lj/class2")
@dataclass(frozen=True)
class LjClass2(NineSix):
    """E = epsilon (2 (sigma / r)^9 - 3 (sigma / r)^6)

    Parameters
    ----------
    coefficients
        For two types: the energy epsilon, the distance sigma, and optionally a cutoff. Epsilon and sigma always mix
        by sixth powers, and `mix` is for the cutoffs only.
    cutoff
        A distance.
    """

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0, mix="arithmetic", tail=True)]
