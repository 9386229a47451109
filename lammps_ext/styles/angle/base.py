"""What all angle styles share."""

from __future__ import annotations

from typing import ClassVar

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.bonded import BondedStyle, RawBonded


class AngleStyle(BondedStyle):
    """A style whose `energy` is a function of the angle theta, in radians.

    `clamps` tells whether LAMMPS divides by sin(theta) for the force, which it then keeps from falling below 0.001.
    """

    kind: ClassVar[str] = "angle"
    origin: ClassVar[int] = 1
    clamps: ClassVar[bool] = True

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        return [geometry.angle(arms, as_lammps, self.clamps)]


class Raw(RawBonded):
    """Any angle style: `Raw("cosine", 75.0)`."""

    kind: ClassVar[str] = "angle"
