"""fix lineforce and fix planeforce."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View


@dataclass(frozen=True)
class _Directed(Fix):
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, x=real("x", self.x), y=real("y", self.y), z=real("z", self.z))
        if not any(self.words()):
            raise InputError(f"the vector of fix {self.name} must not be zero")

    def words(self) -> tuple[Word, ...]:
        return self.x, self.y, self.z

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (x, y, z), _ = split_words(cls.name, words, 3)
        return cls(to_float(x), to_float(y), to_float(z), id=id, group=group)

    @property
    def projector(self) -> Floats:
        """The matrix that keeps the part of a force along the vector."""
        vector = np.array([self.x, self.y, self.z])
        return np.asarray(np.outer(vector, vector) / (vector @ vector))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1, 2, -3, group="some")]


@register("lineforce")
@dataclass(frozen=True)
class LineForce(_Directed):
    """Keeps only the force along a line, F = (F . n) n

    Parameters
    ----------
    x, y, z
        The direction n of the line, of any length but zero. Each is 0 by default.
    """

    def action(self, view: View) -> Action:
        return _Project(self.group, self.projector)


@register("planeforce")
@dataclass(frozen=True)
class PlaneForce(_Directed):
    """Keeps only the force within a plane, F = F - (F . n) n

    Parameters
    ----------
    x, y, z
        The normal n of the plane, of any length but zero. Each is 0 by default.
    """

    def action(self, view: View) -> Action:
        return _Project(self.group, np.eye(3) - self.projector)


class _Project(Action):
    minimizes = True

    def __init__(self, group: str, projector: Floats) -> None:
        super().__init__(group)
        self.projector = projector

    def add_force(self, state: State) -> None:
        atoms = state.group(self.group)
        state.forces[atoms] = state.forces[atoms] @ self.projector
