"""What all improper styles share."""

from __future__ import annotations

from typing import ClassVar

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.bonded import BondedStyle, RawBonded


class ImproperStyle(BondedStyle):
    """A style whose `energy` is a function of the angle chi between the planes ijk and jkl, from 0 to pi.

    `clamps` tells whether LAMMPS divides by sin(chi) for the force, which it then keeps from falling below 0.001.
    """

    kind: ClassVar[str] = "improper"
    origin: ClassVar[int] = 1
    clamps: ClassVar[bool] = True

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [geometry.unsigned_torsion(arms, as_lammps, self.clamps)]


class Raw(RawBonded):
    """Any improper style: `Raw("umbrella", 100.0, 180.0)`."""

    kind: ClassVar[str] = "improper"
