"""pair_style lj/cut/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, lennard_jones


@register("lj/cut/coul/long")
@dataclass(frozen=True)
class LjCutCoulLong(LongCoulomb):
    """lj/cut plus the real-space part of an Ewald sum, C q_i q_j erfc(g r) / (dielectric r)"""

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    cutoff: float
    coulomb_cutoff: float | None = None

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return lennard_jones(r, epsilon, sigma)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ, 4.0, 4.3, tail=True), cls(EXAMPLE_LJ, 4.0, table=0)]
