"""pair_style tip4p/long."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.tip4p import Tip4p


@register("tip4p/long")
@dataclass(frozen=True)
class Tip4pLong(Tip4p, LongCoulomb):
    """E = C q_i q_j erfc(g r) / (dielectric r), with the charge of each water's oxygen on its site M

    Parameters
    ----------
    coefficients
        The pairs of types that it acts on, each with no values: ``{("*", "*"): ()}``.
    qdist
        The distance from O to M in a molecule at rest.
    cutoff
        A distance between sites. `Tip4p` has the keywords for the water's types.
    """

    columns = ()
    optional = ()
    mixing = ()

    cutoff: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): ()}, 0.15, 4.0, table=0)]
