"""angle_style dipole."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("dipole")
@dataclass(frozen=True)
class Dipole(AngleStyle):
    """E = k (cos gamma - cos gamma0)^2, with gamma between the first atom's dipole and its bond to the second

    The third atom only takes its share of the energy.

    Parameters
    ----------
    k
        Energy.
    gamma0
        Degrees.
    """

    k: float
    gamma0: float

    origin: ClassVar[int] = 0
    fault: ClassVar[str] = "the virial is left out. It has no trace, so only the pressure tensor is wrong"
    remark: ClassVar[str] = "the torque on the dipoles is not compared"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        raise NotModelledError("the energy of angle dipole does not follow from the positions alone")

    def energy(self, gamma: Array) -> Array:
        return np.asarray(self.k * (np.cos(gamma) - np.cos(np.radians(self.gamma0))) ** 2)

    def add_terms(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings, faulty: bool
    ) -> None:
        if atoms.dipoles is None:
            raise InputError("angle dipole needs atoms that have dipoles")
        gamma = geometry.angle([arms[0], atoms.dipoles[rows[0]]])
        gamma = replace(gamma, gradients={0: gamma.gradients[0]}, leverage=1 / geometry.length(arms, 0).value)
        tally.add(rows, [0 * arm for arm in arms] if faulty else arms, [gamma], self.energy)

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(7.5, 110.1)]
