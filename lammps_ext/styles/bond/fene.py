"""bond_style fene."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle


@register("fene")
@dataclass(frozen=True)
class Fene(BondStyle):
    """E = -k r0^2 ln(1 - (r / r0)^2) / 2, plus the repulsive part of a Lennard-Jones potential"""

    k: float
    r0: float
    epsilon: float
    sigma: float

    def extension(self, r: Array) -> Array:
        return r

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        (r,) = super().coordinates(arms, as_lammps)
        if as_lammps and np.any(self.extension(r.value) ** 2 > 0.9 * self.r0**2):
            raise NotModelledError("a bond is beyond 95% of r0, where LAMMPS warns and caps its force")
        return [r]

    def energy(self, r: Array) -> Array:
        r = self.extension(r)
        sixth = (self.sigma / r) ** 6
        repulsion = np.where(np.real(sixth) > 0.5, self.epsilon * (2 * sixth - 1) ** 2, 0)
        return np.asarray(repulsion - self.k * self.r0**2 / 2 * np.log(1 - (r / self.r0) ** 2))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(30, 9.0, 0.3, 1.7)]
