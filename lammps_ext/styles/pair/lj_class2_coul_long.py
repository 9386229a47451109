"""pair_style lj/class2/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_class2 import NineSix
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/class2/coul/long")
@dataclass(frozen=True)
class LjClass2CoulLong(NineSix, LongCoulomb):
    """lj/class2 plus the real-space part of an Ewald sum

    Parameters
    ----------
    coefficients
        As for `LjClass2`.
    cutoff, coulomb_cutoff
        Distances. The second is the first by default.
    """

    cutoff: float
    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0, 4.3, tail=True)]
