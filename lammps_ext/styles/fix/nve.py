"""fix nve."""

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


class VelocityVerlet(Action):
    moves = True

    def kick(self, state: State) -> None:
        members = state.group(self.group)
        state.velocities[members] += 0.5 * state.dt * state.accelerations[members]

    def drift(self, state: State) -> None:
        members = state.group(self.group)
        state.positions[members] += state.dt * state.velocities[members]

    def first_half(self, state: State) -> None:
        self.kick(state)
        self.drift(state)

    def second_half(self, state: State) -> None:
        self.kick(state)


@register("nve")
@dataclass(frozen=True)
class Nve(Fix):
    """Velocity Verlet: v += F dt / 2m, x += v dt, and with the new forces v += F dt / 2m

    >>> Nve(group="mobile").commands()
    ['fix nve mobile nve']
    """

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        split_words(cls.name, words, 0)
        return cls(id=id, group=group)

    def action(self, view: View) -> Action:
        return VelocityVerlet(self.group)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls()]
