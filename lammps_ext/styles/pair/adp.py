"""pair_style adp."""

from typing import Self

from lammps_ext.io.locations import find_potential
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.eam import EamAlloy


@register("adp")
class Adp(EamAlloy):
    """E_i = eam/alloy + mu^2 / 2 + lambda^2 / 2 - trace(lambda)^2 / 6, with mu = sum u(r) d and lambda = sum w(r) d d

    This is Mishin's angular-dependent potential, and d is the vector to a neighbour: `Adp("AlCu.adp", ["Al", "Cu"])`.

    Parameters
    ----------
    path
        The potential file, which is looked for where LAMMPS would look.
    elements
        The element of each atom type, or None.
    """

    layout = "adp"

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("AlCu.adp") or "", ["Al", "Cu", "Al"])]
