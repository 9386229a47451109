"""What all bond styles share."""

from __future__ import annotations

from typing import ClassVar

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.bonded import BondedStyle, RawBonded


class BondStyle(BondedStyle):
    """A style whose `energy` is a function of the bond's length r."""

    kind: ClassVar[str] = "bond"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [geometry.length(arms, 0)]


class Raw(RawBonded):
    """Any bond style: `Raw("morse", 1.0, 2.0, 1.2)`."""

    kind: ClassVar[str] = "bond"
