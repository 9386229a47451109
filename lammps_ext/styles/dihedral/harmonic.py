"""dihedral_style harmonic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register, whole
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("harmonic")
@dataclass(frozen=True)
class Harmonic(DihedralStyle):
    """E = k (1 + d cos(n phi))"""

    k: float
    d: int
    n: int

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.d not in (-1, 1):
            raise InputError(f"d of {self.kind} {self.name} must be 1 or -1, not {self.d}")
        whole(f"n of {self.kind} {self.name}", self.n, 0)

    def energy(self, phi: Array) -> Array:
        return np.asarray(self.k * (1 + self.d * np.cos(self.n * phi)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, -1, 3)]
