"""bond_style fene/nm."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("fene/nm")
@dataclass(frozen=True)
class FeneNm(BondStyle):
    """E = -k r0^2 ln(1 - (r / r0)^2) / 2, plus e0 (m (r_min / r)^n - n (r_min / r)^m) / (n - m) below r_min

    Parameters
    ----------
    k
        Energy per distance squared.
    r0
        The greatest length.
    e0
        Energy. The repulsion is not shifted, so the energy jumps by this much at `r_min`.
    r_min
        The distance at which the repulsion ends.
    n, m
        The two exponents.
    """

    k: float
    r0: float
    e0: float
    r_min: float
    n: float
    m: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.n == self.m:
            raise InputError(f"n and m of bond fene/nm must differ, but both are {self.n}")

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        (r,) = super().coordinates(arms, as_lammps)
        if as_lammps and np.any(r.value**2 > 0.98 * self.r0**2):
            raise NotModelledError("a bond is beyond 99% of r0, where LAMMPS warns and caps its force")
        return [r]

    def energy(self, r: Array) -> Array:
        ratio = self.r_min / r
        repulsion = self.e0 / (self.n - self.m) * (self.m * ratio**self.n - self.n * ratio**self.m)
        return np.asarray(
            np.where(np.real(r) < self.r_min, repulsion, 0) - self.k * self.r0**2 / 2 * np.log(1 - (r / self.r0) ** 2)
        )

    def borderline(self, r: Floats) -> int:
        """The energy jumps at `r_min`."""
        return int(np.count_nonzero(np.abs(r - self.r_min) < CUTOFF_ROUNDING * self.r_min))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(30, 9.0, 0.3, 1.9, 9, 4.5)]
