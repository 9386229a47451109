"""pair_style born/coul/wolf."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.damped_born import DampedBorn
from lammps_ext.styles.pair.damped_coulomb import WolfCoulomb


@register("born/coul/wolf")
@dataclass(frozen=True)
class BornCoulWolf(DampedBorn, WolfCoulomb):
    """born plus coul/wolf

    Parameters
    ----------
    coefficients : dict
        For each pair of types: a (energy), rho and sigma (distance), c (energy distance^6) and d (energy distance^8),
        and optionally a cutoff (distance).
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
        return [cls({("*", "*"): (2.5, 0.3, 1.6, 12, 7), (1, 2): (2, 0.25, 1.4, 9, 5, 3.1)}, 0.3, 3.6, 4.2, shift=True)]
