"""pair_style lj/expand/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_expand import EXAMPLE_EXPAND, LjExpand


@register("lj/expand/coul/long")
@dataclass(frozen=True)
class LjExpandCoulLong(LongCoulomb, LjExpand):
    """lj/expand plus the real-space part of an Ewald sum

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma and delta (lengths) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    coulomb_cutoff
        A length, `cutoff` by default.
    """

    fault = ""  # here LAMMPS shifts the energy rightly

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_EXPAND, 3.8, 4.3, shift=True, table=0)]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return []
