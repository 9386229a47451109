"""improper_style class2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.reference.term_angles import angle_of_arms, out_of_plane
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("class2")
@dataclass(frozen=True)
class Class2(ImproperStyle):
    """E = k (chi - chi0)^2 + E_aa, with chi the mean of the three out-of-plane angles at the second atom

    Parameters
    ----------
    k
        An energy, for chi in radians.
    chi0
        In degrees. chi is positive where the bonds from j to i, k and l are right-handed.
    aa
        (m1, m2, m3, theta1, theta2, theta3) of E_aa = m1 d1 d3 + m2 d1 d2 + m3 d2 d3: three energies, and three angles
        in degrees. d1 = theta_ijk - theta1, d2 = theta_ijl - theta2 and d3 = theta_kjl - theta3 count in radians.
        Zeros by default.
    """

    cross_terms: ClassVar[Mapping[str, str]] = {"aa": "m1 m2 m3 theta1 theta2 theta3"}
    remark = "chi is the angle between a bond and the plane of the other two, not between two planes as in the manual"

    k: float
    chi0: float
    aa: tuple[float, ...] = field(default=(0.0,) * 6, kw_only=True)

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        tilts = [out_of_plane(arms, *order) for order in ((0, 1, 2), (1, 2, 0), (2, 0, 1))]
        return tilts + [angle_of_arms(arms, *ends, as_lammps) for ends in ((0, 1), (0, 2), (1, 2))]

    def energy(self, chi_l: Array, chi_i: Array, chi_k: Array, ijk: Array, ijl: Array, kjl: Array) -> Array:
        chi = (chi_l + chi_i + chi_k) / 3
        m1, m2, m3, theta1, theta2, theta3 = self.aa
        d1, d2, d3 = ijk - np.radians(theta1), ijl - np.radians(theta2), kjl - np.radians(theta3)
        return np.asarray(self.k * (chi - np.radians(self.chi0)) ** 2 + m1 * d1 * d3 + m2 * d1 * d2 + m3 * d2 * d3)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(40, 12, aa=(2.5, -1.2, 4.1, 115, 130, 105))]
