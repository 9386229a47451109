"""What all dihedral styles share."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.bonded import BondedStyle, RawBonded


class DihedralStyle(BondedStyle):
    """A style whose `energy` is a function of the dihedral angle phi, in radians. Trans is pi."""

    kind: ClassVar[str] = "dihedral"
    origin: ClassVar[int] = 1
    #: Whether LAMMPS divides the force by the sine of its arc cosine, which has few digits near a plane.
    divides_by_sine: ClassVar[bool] = False

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        phi = geometry.torsion(arms, as_lammps)
        if as_lammps and self.divides_by_sine:
            sine_error = phi.blur / np.maximum(np.abs(np.sin(phi.value)), 1e-5)
            phi = replace(phi, gradient_blur=np.maximum(phi.gradient_blur, sine_error))
        return [phi]


class Raw(RawBonded):
    """Any dihedral style: `Raw("quadratic", 100.0, 80.0)`."""

    kind: ClassVar[str] = "dihedral"
