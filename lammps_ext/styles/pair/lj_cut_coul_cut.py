"""pair_style lj/cut/coul/cut."""

from dataclasses import dataclass

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_cut import lennard_jones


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
