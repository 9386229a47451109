"""pair_style lj/cut/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import EXAMPLE_SOFT, SoftLj


@register("lj/cut/soft")
@dataclass(frozen=True)
class LjCutSoft(SoftLj):
    """E = lambda^n 4 epsilon (1 / D^2 - 1 / D), with D = alpha_lj (1 - lambda)^2 + (r / sigma)^6

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy), sigma (distance) and lambda (0 to 1), and optionally a cutoff
        (distance).
    n : float
        The power of lambda, usually 1 or 2.
    alpha_lj : float
        The softness of the Lennard-Jones core (no unit), usually 0.5.
    cutoff : float
        Where the interaction ends (distance).
    """

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SOFT | {(1, 1): (0.2, 1.5, 0.6, 3.1)}, 2, 0.5, 4.0, tail=True)]
