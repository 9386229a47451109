"""pair_style born/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.born import Born
from lammps_ext.styles.pair.coulomb import LongCoulomb


@register("born/coul/long")
@dataclass(frozen=True)
class BornCoulLong(Born, LongCoulomb):
    """born plus coul/long

    Parameters
    ----------
    coefficients : dict
        For each pair of types: a (energy), rho and sigma (distance), c (energy distance^6) and d (energy distance^8),
        and optionally a cutoff (distance).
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
        return [
            cls({("*", "*"): (2.5, 0.3, 1.6, 12, 7), (1, 2): (2, 0.25, 1.4, 9, 5, 3.1)}, 3.6, 4.2, tail=True, table=0)
        ]
