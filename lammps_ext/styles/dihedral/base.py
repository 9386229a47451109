"""What all dihedral styles share."""

from __future__ import annotations

from typing import ClassVar

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.bonded import BondedStyle, RawBonded


class DihedralStyle(BondedStyle):
    """A style whose `energy` is a function of the dihedral angle phi, in radians. Trans is pi."""

    kind: ClassVar[str] = "dihedral"
    origin: ClassVar[int] = 1

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [geometry.torsion(arms, as_lammps)]


class Raw(RawBonded):
    """Any dihedral style: `Raw("quadratic", 100.0, 80.0)`."""

    kind: ClassVar[str] = "dihedral"
