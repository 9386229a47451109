"""pair_style tip4p/long/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import SoftLongCoulomb
from lammps_ext.styles.pair.tip4p import Tip4p


@register("tip4p/long/soft")
@dataclass(frozen=True)
class Tip4pLongSoft(SoftLongCoulomb, Tip4p):
    """coul/long/soft, with the charge of each water's oxygen on its site M

    Parameters
    ----------
    coefficients
        For each pair of types: lambda (0 to 1).
    qdist
        The distance from O to M in a molecule at rest.
    n, alpha_c
        The power of lambda, and the softness of the core (distance^2).
    cutoff
        A distance between sites. `Tip4p` has the keywords for the water's types.
    """

    columns = ("activation",)
    optional = ()
    mixing = ()

    cutoff: float

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.6,), (1, "2*"): (0.3,)}, 0.15, 2, 10, 4.0)]
