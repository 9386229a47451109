"""pair_style coul/wolf."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.damped_coulomb import WolfCoulomb


@register("coul/wolf")
@dataclass(frozen=True)
class CoulWolf(WolfCoulomb):
    """E = C q_i q_j (V(r) - V(cutoff)) / dielectric, with V = erfc(alpha r) / r, plus each charge's own energy

    LAMMPS's force is that of coul/dsf, as Wolf's method has it. The reference gives that force with
    `ForceSettings(as_lammps=True)`, and otherwise the derivative of the energy.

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
