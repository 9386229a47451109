"""dihedral_style table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.reference.tabulated import Tabulated, dihedral_table
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle
from lammps_ext.styles.tabulated import BondedTable, example_table


@register("table")
@dataclass(frozen=True)
class Table(BondedTable, DihedralStyle):
    """E(phi) and its derivative, each interpolated in a cyclic table

    Parameters
    ----------
    values
        An `io.ForceTable` that spans less than a turn. Without forces, the energy is differentiated.
    interpolation
        "linear", or "spline" by default.
    points
        The size of LAMMPS's own table, 1000 by default.
    """

    remark = (
        "the reference follows LAMMPS's interpolation of the table; contrary to the manual, 'linear' joins the file's "
        "rows by straight lines too"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.values.x[-1] - self.values.x[0]) * self.unit >= 2 * np.pi:
            raise InputError("a dihedral's table must span less than a whole turn")

    @property
    def unit(self) -> float:
        return 1.0 if self.values.radians else np.pi / 180

    @cached_property
    def tabulated(self) -> Tabulated:
        table = self.values
        force = None if table.force is None else np.array(table.force) / self.unit
        phi = np.array(table.x) * self.unit
        return dihedral_table(phi, np.array(table.energy), force, self.interpolation, self.points)

    @classmethod
    def examples(cls) -> list[Self]:
        table = example_table(np.arange(-179.0, 180, 2), lambda phi: 3 + 2 * np.cos((phi - 20) * np.pi / 90))
        return [cls(table, "spline", 400)]
