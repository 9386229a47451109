"""bond_style gaussian."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.bond.base import BondStyle
from lammps_ext.styles.bonded_forms import Gaussians


@register("gaussian")
@dataclass(frozen=True)
class Gaussian(Gaussians, BondStyle):
    """E = -kB T ln(sum of a exp(-2 (r - r0)^2 / w^2) / (w sqrt(pi / 2)))

    Parameters
    ----------
    temperature
        The temperature T at which the potential was derived.
    terms
        A row (a, w, r0) of distances for each Gaussian. a and w are positive.
    """

    temperature: float
    terms: Sequence[Sequence[float]]

    columns = ("a", "w", "r0")

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(300, [(0.0128, 0.375, 1.37), (0.073, 0.648, 2.63)])]
