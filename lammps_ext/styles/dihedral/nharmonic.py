"""dihedral_style nharmonic."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import Series
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("nharmonic")
@dataclass(frozen=True)
class Nharmonic(Series, DihedralStyle):
    """E = a1 + a2 cos phi + a3 cos^2 phi + ...

    Parameters
    ----------
    terms
        The energies a1, a2 and so on.
    """

    terms: Sequence[float]

    columns = ("a",)

    def energy(self, phi: Array) -> Array:
        return np.asarray(np.polyval(self.terms[::-1], np.cos(phi)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls([1.3, -0.5, 2.0, 0.7, -1.1, 0.4])]
