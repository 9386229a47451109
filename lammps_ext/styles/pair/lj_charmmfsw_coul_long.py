"""pair_style lj/charmmfsw/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.charmm import ForceSwitchedLj
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/charmmfsw/coul/long")
@dataclass(frozen=True)
class LjCharmmfswCoulLong(ForceSwitchedLj, LongCoulomb):
    """Lennard-Jones with its force switched off between `inner` and `cutoff`, plus coul/long

    In real units the Coulomb constant is CHARMM's, 332.0716.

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
    table : int, default 12
        The bits of LAMMPS's Coulomb table, or 0 for none.
    tabinner : float, default sqrt(2)
        Where that table starts (distance).
    """

    coulomb_cutoff: float | None = None

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0, 4.2, table=0)]
