"""bond_style fene/expand."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.bond.fene import Fene


@register("fene/expand")
@dataclass(frozen=True)
class FeneExpand(Fene):
    """As fene, with r - delta in place of r"""

    delta: float

    def extension(self, r: Array) -> Array:
        return r - self.delta

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(30, 9.0, 0.3, 1.5, 0.2)]
