"""angle_style cosine/shift/exp."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.reference import geometry
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import ShiftedExponential


@register("cosine/shift/exp")
@dataclass(frozen=True)
class CosineShiftExp(ShiftedExponential, AngleStyle):
    """E = -u_min (exp(a x) - 1) / (exp(a) - 1), with x = (1 + cos(theta - theta0)) / 2

    Parameters
    ----------
    u_min
        The depth of the well, an energy.
    theta0
        Degrees.
    a
        A number: the larger, the narrower the well. Within 0.001 of 0, E is taken to first order in it.
    """

    u_min: float
    theta0: float
    a: float

    clamps: ClassVar[bool] = False

    def borderline(self, theta: Floats) -> int:
        """LAMMPS clamps only a part of this force near a straight line."""
        return int(np.count_nonzero(np.sin(theta) < geometry.SMALLEST_SINE))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 110.1, 2.4)]
