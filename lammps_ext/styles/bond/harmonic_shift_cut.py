"""bond_style harmonic/shift/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.harmonic_shift import HarmonicShift


@register("harmonic/shift/cut")
@dataclass(frozen=True)
class HarmonicShiftCut(HarmonicShift):
    """E = u_min ((r - r0)^2 / (rc - r0)^2 - 1) up to rc, and 0 beyond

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

    def energy(self, r: Array) -> Array:
        return np.asarray(np.where(np.real(r) > self.rc, 0, super().energy(r)))

    def borderline(self, r: Floats) -> int:
        """The force jumps at rc."""
        return int(np.count_nonzero(np.abs(r - self.rc) < CUTOFF_ROUNDING * self.rc))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(25, 1.5, 2.0)]
