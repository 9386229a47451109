"""dihedral_style charmmfsw."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array
from lammps_ext.reference.force_settings import CharmmPair
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.charmm import Charmm
from lammps_ext.styles.pair.charmm import lowered_lennard_jones, shifted_force


@register("charmmfsw")
@dataclass(frozen=True)
class Charmmfsw(Charmm):
    """As dihedral charmm, with the energy of the outer atoms shifted as the lj/charmmfsw pair style shifts it

    The outer atoms count as within the inner cutoff, however far apart they are.

    Parameters
    ----------
    k : float
        The height (energy).
    n : int
        The multiplicity.
    d : int
        The phase (degrees).
    weight : float
        The share of the 1-4 pair that this dihedral computes, from 0 to 1. It needs an lj/charmmfsw pair style.
    """

    fault = ""

    def dispersion(self, r: Array, epsilon: Array, sigma: Array, pair: CharmmPair) -> Array:
        if "charmmfsw" not in pair.name:
            raise NotModelledError("a weight needs the cutoffs of a plain lj/charmmfsw pair style")
        return lowered_lennard_jones(r, epsilon, sigma, pair.inner, pair.cutoff)

    def coulomb(self, r: Array, pair: CharmmPair) -> Array:
        return shifted_force(r, pair.coulomb_cutoff) if pair.name.endswith("/charmmfsh") else 1 / r

    @classmethod
    def examples(cls) -> list[Self]:
        """None that stands alone: LAMMPS runs this style only beside an lj/charmmfsw pair style."""
        return []
