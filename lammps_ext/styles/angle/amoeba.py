"""angle_style amoeba."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("amoeba")
@dataclass(frozen=True)
class Amoeba(AngleStyle):
    """E = k2 d^2 + ... + k6 d^6 + E_ba + E_ub, with d = theta - theta0

    Parameters
    ----------
    pflag
        1 takes the angle from four atoms, as Tinker does. The manual has no formula for that, so it has no reference.
    ubflag
        1 adds E_ub, and 0 leaves it out.
    theta0
        Degrees.
    k2, k3, k4, k5, k6
        Energies, for d in radians.
    ba
        (n1, n2, r1, r2) of E_ba = [n1 (r_ij - r1) + n2 (r_jk - r2)] d: two energies per distance and two distances.
        Zeros by default.
    ub
        (k, r0) of E_ub = k (r_ik - r0)^2: an energy per distance squared and a distance. Zeros by default.
    """

    pflag: int
    ubflag: int
    theta0: float
    k2: float
    k3: float
    k4: float
    k5: float
    k6: float
    ba: tuple[float, ...] = field(default=(0.0,) * 4, kw_only=True)
    ub: tuple[float, ...] = field(default=(0.0,) * 2, kw_only=True)

    cross_terms: ClassVar[Mapping[str, str]] = {"ba": "n1 n2 r1 r2", "ub": "k r0"}

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        if self.pflag:
            raise NotModelledError("there is no reference for the four-atom angle of pflag 1")
        return [*super().coordinates(arms, as_lammps), geometry.length(arms, 0), geometry.length(arms, 1)]

    def energy(self, theta: Array, r_ij: Array, r_jk: Array) -> Array:
        d = theta - np.radians(self.theta0)
        bending = d**2 * np.polyval([self.k6, self.k5, self.k4, self.k3, self.k2], d)
        n1, n2, r1, r2 = self.ba
        return np.asarray(bending + (n1 * (r_ij - r1) + n2 * (r_jk - r2)) * d)

    def add_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        """E_ub is a bond between the outer atoms, which share its energy."""
        if self.ubflag:
            (k, r0), span = self.ub, [arms[1] - arms[0]]
            tally.add(rows[1:], span, [geometry.length(span, 0)], lambda r: k * (r - r0) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0, 1, 108.5, 48.7, -39.1, 8.95, -6.4, 11.5, ba=(18.7, 12.1, 1.3, 1.2), ub=(-7.6, 1.55))]
