"""pair_style lj/class2/coul/cut."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_class2 import NineSix
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/class2/coul/cut")
@dataclass(frozen=True)
class LjClass2CoulCut(NineSix, Coulomb):
    """lj/class2 plus coul/cut

    Parameters
    ----------
    coefficients
        As for `LjClass2`, and optionally a Coulomb cutoff after the other.
    cutoff, coulomb_cutoff
        Distances. The second is the first by default.
    """

    optional = (("cutoff", "cutoff"), ("coulomb_cutoff", "cutoff"))

    cutoff: float
    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 3.0), (2, 2): (0.1, 1, 3.2, 4.4)}, 4.0, 3.6, shift=True)]
