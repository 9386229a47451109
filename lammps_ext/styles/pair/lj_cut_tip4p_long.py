"""pair_style lj/cut/tip4p/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, lennard_jones
from lammps_ext.styles.pair.tip4p import Tip4p


@register("lj/cut/tip4p/long")
@dataclass(frozen=True)
class LjCutTip4pLong(Tip4p, LongCoulomb):
    """lj/cut between the atoms, plus tip4p/long between the charge sites

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (distance), and optionally a Lennard-Jones cutoff (distance).
    qdist
        The distance from O to M in a molecule at rest.
    cutoff, coulomb_cutoff
        Distances between atoms and between sites. The second is the first by default. `Tip4p` has the keywords for the
        water's types.
    """

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")

    cutoff: float
    coulomb_cutoff: float | None = None

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return lennard_jones(r, epsilon, sigma)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0, 1)}, 0.1546, 4.0, tail=True)]
