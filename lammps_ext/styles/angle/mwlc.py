"""angle_style mwlc."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import real, register
from lammps_ext.styles.bonded_forms import InUnits, log_sum_exp


@register("mwlc")
@dataclass(frozen=True)
class Mwlc(InUnits, AngleStyle):
    """E = -kB T ln((exp(-k1 x / kB T) + exp(-(mu + k2 x) / kB T)) / (1 + exp(-mu / kB T))), x = 1 + cos theta

    Parameters
    ----------
    k1, k2
        The stiffness of the intact and of the melted state, as energies.
    mu
        The energy of melting.
    temperature
        The temperature T, above 0.
    """

    k1: float
    k2: float
    mu: float
    temperature: float

    clamps: ClassVar[bool] = False

    remark: ClassVar[str] = "E is 0 for a straight angle, as the manual's text says; its E0 has the wrong sign"

    def __post_init__(self) -> None:
        super().__post_init__()
        real("temperature of angle mwlc", self.temperature, 0, strict=True)

    def energy(self, theta: Array) -> Array:
        thermal, x = self.boltzmann * self.temperature, 1 + np.cos(theta)
        states = log_sum_exp([-self.k1 * x / thermal, -(self.mu + self.k2 * x) / thermal])
        return np.asarray(-thermal * (states - np.logaddexp(0, -self.mu / thermal)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(6.0, 0.6, 2.5, 300)]
