"""pair_style lj/cut/coul/debye."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import DebyeCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, LjCut


@register("lj/cut/coul/debye")
@dataclass(frozen=True)
class LjCutCoulDebye(LjCut, DebyeCoulomb):
    """lj/cut plus coul/debye

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy) and sigma (distance), and optionally a cutoff and a Coulomb cutoff
        (distance).
    kappa : float
        The inverse of the Debye length (1/distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    optional = (("cutoff", "cutoff"), ("coulomb_cutoff", "cutoff"))

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 3.0), (2, 2): (0.1, 1, 3.2, 4.4)}, 0.7, 4.0, 3.6, shift=True)]
