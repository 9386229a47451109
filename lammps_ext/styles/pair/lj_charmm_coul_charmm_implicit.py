"""pair_style lj/charmm/coul/charmm/implicit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_charmm_coul_charmm import LjCharmmCoulCharmm
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/charmm/coul/charmm/implicit")
@dataclass(frozen=True)
class LjCharmmCoulCharmmImplicit(LjCharmmCoulCharmm):
    """As lj/charmm/coul/charmm, with 1 / r^2 for 1 / r in the Coulomb term

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy) and sigma (distance), and optionally the epsilon and the sigma of 1-4
        pairs.
    inner : float
        Where the Lennard-Jones term starts to be switched off (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_inner : float, optional
        Where the Coulomb term starts to be switched off (distance). Default: `inner`.
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    fault = ""

    def coulomb(self, r: Array) -> Array:
        return np.asarray(1 / r**2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0)]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return []
