"""angle_style table."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register
from lammps_ext.styles.tabulated import BondedTable, example_table


@register("table")
@dataclass(frozen=True)
class Table(BondedTable, AngleStyle):
    """E(theta) and its derivative, each interpolated in a table

    Parameters
    ----------
    values
        An `io.ForceTable` from 0 to 180 degrees, with -dE/dtheta in energy / degree.
    interpolation
        "linear", or "spline" by default.
    points
        The size of LAMMPS's own table, 1000 by default.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.values.x[0], self.values.x[-1]
        if (low, high) != (0, 180):
            raise InputError(f"an angle's table must run from 0 to 180 degrees, not from {low!r} to {high!r}")

    @property
    def unit(self) -> float:
        return np.pi / 180

    @classmethod
    def examples(cls) -> list[Self]:
        table = example_table(np.linspace(0, 180, 181), lambda theta: 20 * np.cos(theta / 40), equilibrium=125.7)
        return [cls(table, "spline", 250)]
