"""pair_style tip4p/cut."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.tip4p import Tip4p


@register("tip4p/cut")
@dataclass(frozen=True)
class Tip4pCut(Tip4p):
    """E = C q_i q_j / (dielectric r), with the charge of each water's oxygen on its site M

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
        return [cls({("*", "*"): ()}, 0.15, 4.0)]
