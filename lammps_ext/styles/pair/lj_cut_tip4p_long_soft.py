"""pair_style lj/cut/tip4p/long/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import EXAMPLE_SOFT, SoftLj, SoftLongCoulomb
from lammps_ext.styles.pair.tip4p import Tip4p


@register("lj/cut/tip4p/long/soft")
@dataclass(frozen=True)
class LjCutTip4pLongSoft(SoftLongCoulomb, SoftLj, Tip4p):
    """lj/cut/soft between the atoms, plus tip4p/long/soft between the charge sites

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (distance), lambda (0 to 1), and optionally a Lennard-Jones
        cutoff (distance).
    qdist
        The distance from O to M in a molecule at rest.
    n, alpha_lj, alpha_c
        The power of lambda, and the softness of the Lennard-Jones core (no unit) and of the Coulomb core (distance^2).
    cutoff, coulomb_cutoff
        Distances between atoms and between sites. The second is the first by default. `Tip4p` has the keywords for the
        water's types.
    """

    cutoff: float
    coulomb_cutoff: float | None = None

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SOFT | {(2, 2): (0, 1, 0.6)}, 0.15, 2, 0.5, 10, 3.6, 4.2, tail=True)]
