"""pair_style buck/coul/cut."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.buck import Buck
from lammps_ext.styles.pair.coulomb import Coulomb


@register("buck/coul/cut")
@dataclass(frozen=True)
class BuckCoulCut(Buck, Coulomb):
    """buck plus coul/cut

    Parameters
    ----------
    coefficients : dict
        For each pair of types: a (energy), rho (distance) and c (energy distance^6), and optionally a cutoff and a
        Coulomb cutoff (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    optional = (("cutoff", "cutoff"), ("coulomb_cutoff", "cutoff"))

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (900, 0.3, 12), (1, 2): (700, 0.25, 9, 3.1, 4.3)}, 4.0, 3.6, tail=True)]
