"""pair_style coul/dsf."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.damped_coulomb import DsfCoulomb


@register("coul/dsf")
@dataclass(frozen=True)
class CoulDsf(DsfCoulomb):
    """E = C q_i q_j (V(r) - V(cutoff) - V'(cutoff) (r - cutoff)) / dielectric, with V = erfc(alpha r) / r,
    plus each charge's own energy

    Parameters
    ----------
    coefficients : dict
        For each pair of types: nothing, as in `{('*', '*'): ()}`.
    alpha : float
        The damping parameter (1/distance).
    cutoff : float
        Where the interaction ends (distance).
    """

    columns = ()
    optional = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): ()}, 0.3, 4.0)]
