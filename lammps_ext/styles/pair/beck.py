"""pair_style beck."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("beck")
@dataclass(frozen=True)
class Beck(TwoBody):
    """E = A exp(-alpha r - beta r^6) - B (1 + (2.709 + 3 a^2) / (r^2 + a^2)) / (r^2 + a^2)^3

    Parameters
    ----------
    coefficients
        For each pair of types: A (energy), B (energy * length^6), a (length), alpha (1 / length), beta (1 / length^6)
        and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("repulsion", "attraction", "a", "alpha", "beta")

    cutoff: float

    def energy(self, r: Array, repulsion: Array, attraction: Array, a: Array, alpha: Array, beta: Array) -> Array:
        square = r**2 + a**2
        dispersion = (1 + (2.709 + 3 * a**2) / square) / square**3
        return np.asarray(repulsion * np.exp(-alpha * r - beta * r**6) - attraction * dispersion)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (400, 0.9, 0.675, 4.39, 4e-4), (1, 2): (300, 0.5, 0.5, 4.0, 1e-3, 3.0)}, 4.0)]
