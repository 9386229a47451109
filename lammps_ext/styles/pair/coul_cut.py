"""pair_style coul/cut."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import Coulomb


@register("coul/cut")
@dataclass(frozen=True)
class CoulCut(Coulomb):
    """E = C q_i q_j / (dielectric r)"""

    columns = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (), (1, "2*"): (3.0,)}, 4.0)]
