"""fix enforce2d."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View


@register("enforce2d")
@dataclass(frozen=True)
class Enforce2d(Fix):
    """Keeps atoms in their plane: F_z = 0 and v_z = 0

    >>> Enforce2d().commands()
    ['fix enforce2d all enforce2d']
    """

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        split_words(cls.name, words, 0)
        return cls(id=id, group=group)

    def action(self, view: View) -> Action:
        return _Flatten(self.group)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls()]


class _Flatten(Action):
    minimizes = True

    def add_force(self, state: State) -> None:
        members = state.group(self.group)
        state.forces[members, 2] = state.velocities[members, 2] = 0
