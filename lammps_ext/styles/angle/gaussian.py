"""angle_style gaussian."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import Gaussians


@register("gaussian")
@dataclass(frozen=True)
class Gaussian(Gaussians, AngleStyle):
    """E = -kB T ln(sum of a exp(-2 (theta - theta0)^2 / w^2) / (w sqrt(pi / 2)))

    Parameters
    ----------
    temperature
        The temperature T at which the potential was derived.
    terms
        A row (a, w, theta0) for each Gaussian. a and w are positive and in radians, but theta0 is in degrees.
    """

    temperature: float
    terms: Sequence[Sequence[float]]

    columns = ("a", "w", "theta0")

    def centre(self, given: float) -> float:
        return float(np.radians(given))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(300, [(0.22, 0.66, 88.1), (0.54, 0.44, 142.7)])]
