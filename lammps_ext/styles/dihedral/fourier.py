"""dihedral_style fourier."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import Series
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("fourier")
@dataclass(frozen=True)
class Fourier(Series, DihedralStyle):
    """E = sum of k (1 + cos(n phi - d))

    Parameters
    ----------
    terms
        A row (k, n, d) for each term: an energy, a whole number from 0 up, and degrees.
    """

    terms: Sequence[Sequence[float]]

    columns = ("k", "n", "d")
    counting = ("n",)

    def energy(self, phi: Array) -> Array:
        return np.asarray(sum(k * (1 + np.cos(n * phi - np.radians(d))) for k, n, d in self.terms))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls([(7.5, 1, 120), (-4.2, 3, 35.5), (1.1, 0, 20)])]
