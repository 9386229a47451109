"""compute com."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.unwrapped import unwrapped
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class CentreOfMass:
    """`position` has x, y and z, in the length of the unit system `units`."""

    position: Floats
    units: str | None


@register("com")
@dataclass(frozen=True)
class Com(Analysis[CentreOfMass]):
    """The centre of mass, from unwrapped positions

    >>> from lammps_ext import crystals
    >>> Com()(crystals.fcc(4.0).build(1).replace(masses=[1.0])).position.tolist()
    [1.0, 1.0, 1.0]
    """

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if words:
            raise InputError(f"compute com takes no arguments, not {' '.join(words)!r}")
        return cls(id=id, group=group)

    def measure(self, view: View) -> CentreOfMass:
        masses = masses_of(view.atoms) * view.group(self.group)
        return CentreOfMass(masses @ unwrapped(view.atoms) / (masses.sum() or 1), view.atoms.units)

    def read(self, view: View) -> CentreOfMass:
        return CentreOfMass(view.output("compute", self.id, "vector"), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        scale = float(np.abs(view.atoms.unwrapped).max(initial=0))
        return [Expected(self.measure(view).position, scale, "vector", "position")]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
