"""fix nve/limit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.nve import VelocityVerlet
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View


@register("nve/limit")
@dataclass(frozen=True)
class NveLimit(Fix):
    """Velocity Verlet, with each speed cut to distance / dt after each half step

    Parameters
    ----------
    distance
        The farthest that an atom may move in one step, in distance units.
    """

    distance: float

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, distance=real("distance", self.distance, 0))

    def words(self) -> tuple[Word, ...]:
        return (self.distance,)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (distance,), _ = split_words(cls.name, words, 1)
        return cls(to_float(distance), id=id, group=group)

    def action(self, view: View) -> Action:
        return _LimitedVerlet(self.group, self.distance)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.005)]


class _LimitedVerlet(VelocityVerlet):
    def __init__(self, group: str, distance: float) -> None:
        super().__init__(group)
        self.distance = distance

    def kick(self, state: State) -> None:
        super().kick(state)
        reaches = np.linalg.norm(state.velocities, axis=1) * abs(state.dt)
        fast = state.group(self.group) & (reaches > self.distance)
        state.velocities[fast] *= self.distance / reaches[fast, None]
