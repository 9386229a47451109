"""pair_style nb3b/screened."""

from __future__ import annotations

from typing import Self

import numpy as np

from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Formula
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.nb3b_harmonic import Nb3bHarmonic


@register("nb3b/screened")
class Nb3bScreened(Nb3bHarmonic):
    """E = K (theta - theta0)^2 exp(-r_ij / rho_ij - r_ik / rho_ik), where the entry (i, j, j) gives rho_ij"""

    columns = ("K", "theta0", "rho", "cutoff")

    def _terms(
        self, table: dict[str, Floats], types: tuple[Ints, ...], arms: list[Floats], as_lammps: bool
    ) -> tuple[list[geometry.Coordinate], Formula]:
        (theta,), harmonic = super()._terms(table, types, arms, as_lammps)
        first, second = (table["rho"][types[0], end, end] for end in types[1:])
        lengths = [geometry.length(arms, 0), geometry.length(arms, 1)]
        return [theta, *lengths], lambda theta, a, b: harmonic(theta) * np.exp(-a / first - b / second)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("PSiO.nb3b.screened", ["P", "Si", "O"])]
