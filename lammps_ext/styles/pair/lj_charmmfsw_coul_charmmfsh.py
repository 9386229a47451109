"""pair_style lj/charmmfsw/coul/charmmfsh."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.charmm import ForceSwitchedLj, shifted_force
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/charmmfsw/coul/charmmfsh")
@dataclass(frozen=True)
class LjCharmmfswCoulCharmmfsh(ForceSwitchedLj):
    """Lennard-Jones with its force switched off from `inner` on, plus C q_i q_j (1 - r / cutoff)^2 / (dielectric r)

    In real units the Coulomb constant C is CHARMM's, 332.0716.

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy) and sigma (distance), and optionally the epsilon and the sigma of 1-4
        pairs.
    inner : float
        Where the Lennard-Jones term starts to be switched off (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    coulomb_cutoff: float | None = None

    def coulomb(self, r: Array) -> Array:
        return shifted_force(r, self.coulomb_reach)

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0, 4.2)]
