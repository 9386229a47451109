"""pair_style buck/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.buck import Buck
from lammps_ext.styles.pair.coulomb import LongCoulomb


@register("buck/coul/long")
@dataclass(frozen=True)
class BuckCoulLong(Buck, LongCoulomb):
    """buck plus coul/long

    Parameters
    ----------
    coefficients : dict
        For each pair of types: a (energy), rho (distance) and c (energy distance^6), and optionally a cutoff
        (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    table : int, default 12
        The bits of LAMMPS's Coulomb table, or 0 for none.
    tabinner : float, default sqrt(2)
        Where that table starts (distance).
    """

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (900, 0.3, 12), (1, 2): (700, 0.25, 9, 3.1)}, 3.6, 4.2, shift=True)]
