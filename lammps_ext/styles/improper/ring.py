"""improper_style ring."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.improper.base import ImproperStyle


@register("ring")
@dataclass(frozen=True)
class Ring(ImproperStyle):
    """E = k (sum of (cos theta + cos theta0))^6 / 6, over the three angles at the second atom

    Parameters
    ----------
    k
        Energy.
    theta0
        Degrees: 180 less the angle at rest. LAMMPS's manual has the angle itself.
    """

    k: float
    theta0: float

    remark: ClassVar[str] = "the reference follows LAMMPS, whose minimum is at 180 - theta0; its manual says theta0"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        angles = []
        for ends in ((0, 1), (0, 2), (1, 2)):
            theta = geometry.angle([arms[end] for end in ends])
            angles.append(replace(theta, gradients=dict(zip(ends, theta.gradients.values(), strict=True))))
        return angles

    def energy(self, *thetas: Array) -> Array:
        return np.asarray(self.k / 6 * sum(np.cos(theta) + np.cos(np.radians(self.theta0)) for theta in thetas) ** 6)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.8, 70.5)]
