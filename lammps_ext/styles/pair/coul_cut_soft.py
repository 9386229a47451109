"""pair_style coul/cut/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import SoftCoulomb


@register("coul/cut/soft")
@dataclass(frozen=True)
class CoulCutSoft(SoftCoulomb):
    """E = lambda^n C q_i q_j / (dielectric sqrt(alpha_c (1 - lambda)^2 + r^2))

    Parameters
    ----------
    coefficients : dict
        For each pair of types: lambda (0 to 1), and optionally a cutoff (distance).
    n : float
        The power of lambda, usually 1 or 2.
    alpha_c : float
        The softness of the Coulomb core (distance^2), usually 10 Angstrom^2.
    cutoff : float
        Where the interaction ends (distance).
    """

    columns = ("activation",)
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.6,), (1, "2*"): (0.3, 3.0)}, 2, 10, 4.0)]
