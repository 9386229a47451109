"""pair_style lj/spica/coul/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_spica import EXAMPLE_SPICA, LjSpica


@register("lj/spica/coul/long")
@dataclass(frozen=True)
class LjSpicaCoulLong(LongCoulomb, LjSpica):
    """lj/spica plus the real-space part of an Ewald sum

    Parameters
    ----------
    coefficients
        For each pair of types: one of "lj9_6", "lj12_4", "lj12_5" and "lj12_6", epsilon (energy), sigma (length) and
        optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    coulomb_cutoff
        A length, `cutoff` by default.
    """

    coulomb_cutoff: float | None = None

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SPICA, 4.0, 4.3)]
