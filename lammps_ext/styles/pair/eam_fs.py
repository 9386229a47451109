"""pair_style eam/fs."""

from typing import Self

from lammps_ext.io.locations import find_potential
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.eam import EamAlloy


@register("eam/fs")
class EamFs(EamAlloy):
    """E_i = F(sum of rho(r)) + half the sum of phi(r), where rho depends on the elements of both atoms

    This is the form of Finnis and Sinclair: `EamFs("AlFe_mm.eam.fs", ["Al", "Fe"])`.

    Parameters
    ----------
    path
        The potential file, which is looked for where LAMMPS would look.
    elements
        The element of each atom type, or None.
    """

    layout = "fs"

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("NiAlH_jea.eam.fs") or "", ["Ni", "H", "Al"])]
