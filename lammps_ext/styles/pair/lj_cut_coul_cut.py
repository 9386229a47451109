"""pair_style lj/cut/coul/cut."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, lennard_jones


@register("lj/cut/coul/cut")
@dataclass(frozen=True)
class LjCutCoulCut(Coulomb):
    """lj/cut plus coul/cut"""

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")
    optional = (("cutoff", "cutoff"), ("coulomb_cutoff", "cutoff"))

    cutoff: float
    coulomb_cutoff: float | None = None

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return lennard_jones(r, epsilon, sigma)

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(
                EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 3.0), (2, 2): (0.1, 1, 3.2, 4.4)},
                4.0,
                3.6,
                mix="arithmetic",
                shift=True,
            )
        ]
