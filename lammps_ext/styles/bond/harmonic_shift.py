"""bond_style harmonic/shift."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("harmonic/shift")
@dataclass(frozen=True)
class HarmonicShift(BondStyle):
    """E = u_min ((r - r0)^2 / (rc - r0)^2 - 1)

    Parameters
    ----------
    u_min
        The depth of the well, an energy.
    r0
        The distance of the minimum.
    rc
        The distance at which the energy is zero.
    """

    u_min: float
    r0: float
    rc: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.r0 == self.rc:
            raise InputError(f"r0 and rc of bond {self.name} must differ, but both are {self.r0}")

    def energy(self, r: Array) -> Array:
        return np.asarray(self.u_min * (((r - self.r0) / (self.rc - self.r0)) ** 2 - 1))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(25, 1.5, 2.4)]
