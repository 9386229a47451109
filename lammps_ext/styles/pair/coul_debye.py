"""pair_style coul/debye."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import DebyeCoulomb


@register("coul/debye")
@dataclass(frozen=True)
class CoulDebye(DebyeCoulomb):
    """E = C q_i q_j exp(-kappa r) / (dielectric r)

    Parameters
    ----------
    coefficients : dict
        For each pair of types: nothing, or a cutoff (distance).
    kappa : float
        The inverse of the Debye length (1/distance).
    cutoff : float
        Where the interaction ends (distance).
    """

    columns = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (), (1, "2*"): (3.0,)}, 0.7, 4.0)]
