"""dihedral_style multi/harmonic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("multi/harmonic")
@dataclass(frozen=True)
class MultiHarmonic(DihedralStyle):
    """E = a1 + a2 cos phi + a3 cos^2 phi + a4 cos^3 phi + a5 cos^4 phi

    Parameters
    ----------
    a1, a2, a3, a4, a5
        Energies.
    """

    a1: float
    a2: float
    a3: float
    a4: float
    a5: float

    def energy(self, phi: Array) -> Array:
        return np.asarray(np.polyval([self.a5, self.a4, self.a3, self.a2, self.a1], np.cos(phi)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.3, -0.5, 2.0, 0.7, -1.1)]
