"""angle_style class2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("class2")
@dataclass(frozen=True)
class Class2(AngleStyle):
    """E = k2 d^2 + k3 d^3 + k4 d^4 + E_bb + E_ba, with d = theta - theta0

    Parameters
    ----------
    theta0
        In degrees.
    k2, k3, k4
        Energies, for d in radians.
    bb
        (m, r1, r2) of E_bb = m (r_ij - r1) (r_jk - r2): an energy / distance^2 and two distances. Zeros by default.
    ba
        (n1, n2, r1, r2) of E_ba = [n1 (r_ij - r1) + n2 (r_jk - r2)] d: two energies / distance and two distances.
        Zeros by default.
    """

    cross_terms: ClassVar[Mapping[str, str]] = {"bb": "m r1 r2", "ba": "n1 n2 r1 r2"}

    theta0: float
    k2: float
    k3: float
    k4: float
    bb: tuple[float, ...] = field(default=(0.0,) * 3, kw_only=True)
    ba: tuple[float, ...] = field(default=(0.0,) * 4, kw_only=True)

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [*super().coordinates(arms, as_lammps), geometry.length(arms, 0), geometry.length(arms, 1)]

    def bending(self, d: Array) -> Array:
        return np.asarray(self.k2 * d**2 + self.k3 * d**3 + self.k4 * d**4)

    def energy(self, theta: Array, r_ij: Array, r_jk: Array) -> Array:
        d = theta - np.radians(self.theta0)
        m, r1, r2 = self.bb
        bond_bond = m * (r_ij - r1) * (r_jk - r2)
        n1, n2, r1, r2 = self.ba
        bond_angle = (n1 * (r_ij - r1) + n2 * (r_jk - r2)) * d
        return np.asarray(self.bending(d) + bond_bond + bond_angle)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(110.1, 45, -9, 3, bb=(10.5, 1.1, 1.5), ba=(3.6, 24.9, 1.2, 1.6))]
