"""pair_style lj/cut/coul/dsf."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.damped_coulomb import DsfCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, LjCut


@register("lj/cut/coul/dsf")
@dataclass(frozen=True)
class LjCutCoulDsf(LjCut, DsfCoulomb):
    """lj/cut plus coul/dsf

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy) and sigma (distance), and optionally a cutoff (distance).
    alpha : float
        The damping parameter (1/distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 3.0)}, 0.3, 3.6, 4.2, tail=True)]
