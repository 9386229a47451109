"""bond_style quartic."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle
from lammps_ext.styles.traits import Trait


@register("quartic")
@dataclass(frozen=True)
class Quartic(BondStyle):
    """E = k d^2 (d - b1) (d - b2) + u0 with d = r - rc, plus a Lennard-Jones repulsion; broken beyond rc

    The repulsion is that of `Fene` with epsilon and sigma 1. LAMMPS also takes the pair style's interaction off the
    atoms of an unbroken bond, and books that as pair energy. The reference leaves it out.

    Parameters
    ----------
    k
        Energy per distance to the fourth.
    b1, b2
        Distances.
    rc
        The distance beyond which a bond breaks.
    u0
        Energy.
    """

    k: float
    b1: float
    b2: float
    rc: float
    u0: float

    traits = (Trait.BOOKS_PAIR_ENERGY,)
    remark: ClassVar[str] = "the pair interaction that this style takes off its bonded atoms is not compared"

    def energy(self, r: Array) -> Array:
        d, sixth = r - self.rc, r**-6
        repulsion = np.where(np.real(sixth) > 0.5, (2 * sixth - 1) ** 2, 0)
        return np.asarray(
            np.where(np.real(r) > self.rc, 0, self.k * d**2 * (d - self.b1) * (d - self.b2) + self.u0 + repulsion)
        )

    def borderline(self, r: Floats) -> int:
        """The energy jumps at rc."""
        return int(np.count_nonzero(np.abs(r - self.rc) < CUTOFF_ROUNDING * self.rc))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.2, -0.55, 0.25, 4.5, 34.7)]
