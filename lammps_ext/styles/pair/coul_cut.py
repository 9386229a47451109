"""pair_style coul/cut."""

from dataclasses import dataclass

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import Coulomb


@register("coul/cut")
@dataclass(frozen=True)
class CoulCut(Coulomb):
    """E = C q_i q_j / (dielectric r)"""

    columns = ()
    mixing = ()

    cutoff: float
