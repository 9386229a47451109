"""pair_style coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb


@register("coul/long")
@dataclass(frozen=True)
class CoulLong(LongCoulomb):
    """E = C q_i q_j erfc(g r) / (dielectric r), the real-space part of an Ewald sum

    Parameters
    ----------
    coefficients : dict
        For each pair of types: nothing, as in `{('*', '*'): ()}`.
    cutoff : float
        Where the interaction ends (distance).
    table : int, default 12
        The bits of LAMMPS's Coulomb table, or 0 for none.
    tabinner : float, default sqrt(2)
        Where that table starts (distance).
    """

    columns = ()
    optional = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): ()}, 4.0)]
