"""angle_style mm3."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register


@register("mm3")
@dataclass(frozen=True)
class Mm3(AngleStyle):
    """E = k d^2 (1 - 0.014 D + 5.6e-5 D^2 - 7e-7 D^3 + 2.2e-8 D^4), with d = theta - theta0, and D that in degrees

    LAMMPS's manual has 9e-10 in the last term, but its energies show the 2.2e-8 of Tinker's MM3 parameters. They also
    show that each factor is converted to radians and kept to six decimals.
    """

    k: float
    theta0: float

    fault: ClassVar[str] = "the force has -0.6478 d^4 where the derivative of the energy has -0.6583 d^4"

    def faulty_slope(self, coordinate: Floats) -> Floats:
        series = [1.42254, -0.6478318, 0.735348, -2.406422, 2, 0]  # fitted to LAMMPS's forces
        return np.asarray(self.k * np.polyval(series, coordinate - np.radians(self.theta0)))

    def energy(self, theta: Array) -> Array:
        d = theta - np.radians(self.theta0)
        series = np.round([1, -0.014, 5.6e-5, -7e-7, 2.2e-8] * np.degrees(1) ** np.arange(5), 6)
        return np.asarray(self.k * d**2 * np.polyval(series[::-1], d))

    def add_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        tally.note("the reference follows LAMMPS, whose last term has the factor 2.2e-8 where its manual has 9e-10")

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(75, 110.1)]
