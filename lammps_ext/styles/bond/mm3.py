"""bond_style mm3."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.model.units import atomic_units
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle
from lammps_ext.styles.bonded_forms import InUnits


@register("mm3")
@dataclass(frozen=True)
class Mm3(InUnits, BondStyle):
    """E = k d^2 (1 - 2.55 D + 7 (2.55 D)^2 / 12), with d = r - r0, and D that in Angstroms

    Parameters
    ----------
    k
        Energy per distance squared.
    r0
        Distance.
    """

    k: float
    r0: float

    def energy(self, r: Array) -> Array:
        angstrom = 1.0 if self.units == "lj" else atomic_units(self.units, "bond mm3").angstrom
        x = 2.55 * (r - self.r0) / angstrom
        return np.asarray(self.k * (r - self.r0) ** 2 * (1 - x + 7 / 12 * x**2))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(25, 1.5)]
