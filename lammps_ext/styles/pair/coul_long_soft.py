"""pair_style coul/long/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import SoftLongCoulomb


@register("coul/long/soft")
@dataclass(frozen=True)
class CoulLongSoft(SoftLongCoulomb):
    """coul/cut/soft times erfc(g r), the real-space part of an Ewald sum

    Parameters
    ----------
    coefficients : dict
        For each pair of types: lambda (0 to 1).
    n : float
        The power of lambda, usually 1 or 2.
    alpha_c : float
        The softness of the Coulomb core (distance^2), usually 10 Angstrom^2.
    cutoff : float
        Where the interaction ends (distance).
    """

    columns = ("activation",)
    optional = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (1,), (1, "2*"): (0,)}, 2, 10, 4.0)]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.6,), (1, "2*"): (0.3,)}, 2, 10, 4.0)]
