"""bond_style table."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle
from lammps_ext.styles.tabulated import BondedTable, example_table


@register("table")
@dataclass(frozen=True)
class Table(BondedTable, BondStyle):
    """E(r) and the force, each interpolated in a table

    Parameters
    ----------
    values
        An `io.ForceTable` of lengths, energies and forces.
    interpolation
        "linear", or "spline" by default.
    points
        The size of LAMMPS's own table, 1000 by default.
    """

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        (r,) = super().coordinates(arms, as_lammps)
        low, high = self.values.x[0], self.values.x[-1]
        if len(outside := r.value[(r.value < low) | (r.value > high)]):
            raise InputError(f"a bond of length {outside[0]:g} is outside its table, from {low:g} to {high:g}")
        return [r]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(example_table(np.linspace(0.3, 6, 300), lambda r: 9 * (1 - np.exp(1.5 - r)) ** 2), "spline", 400)]
