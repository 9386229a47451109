"""fix wall/reflect."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Bools
from lammps_ext.model.command import Word
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.base import register
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.wall_faces import FlatWalls, Placed, parse_faces
from lammps_ext.styles.fix.words import readings_of
from lammps_ext.styles.view import View


@register("wall/reflect")
@dataclass(frozen=True)
class WallReflect(FlatWalls):
    """Flat walls that mirror the position and velocity of an atom which has passed them

    Parameters
    ----------
    faces
        The position of each wall, as in ``{"zlo": "EDGE", "zhi": 20}``: a distance, "EDGE" or "v_NAME".
    units
        Of the positions: "box" (default) or "lattice".
    """

    def words(self) -> tuple[Word, ...]:
        return *(word for face in dict(self.faces).items() for word in face), "units", self.units

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        faces, _, options = parse_faces(cls.name, words, 0, ("units",))
        return cls(faces, units=options.get("units", "lattice"), id=id, group=group)

    def action(self, view: View) -> Action:
        return _Reflection(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({"zlo": -1.0, "zhi": "EDGE"})]


class _Reflection(Action):
    """It answers only for the atoms that meet a wall, so that a step without any does not count."""

    moves = True

    def __init__(self, fix: WallReflect, view: View) -> None:
        super().__init__(fix.group)
        self.walls = fix.placed(view)
        self.readings += readings_of(view, *(wall.position for wall in self.walls), time_only=True)
        self.untried = "no atom met a wall in any step that was observed"
        self._meeting: Bools = np.zeros(0, bool)

    def acts(self, start: State, end: State) -> bool:
        if end.moment == "end":
            return False
        self._meeting = start.group(self.group) & np.any([_meets(wall, start, end) for wall in self.walls], axis=0)
        return bool(self._meeting.any())

    def reach(self, state: State) -> Bools:
        return self._meeting

    def after_move(self, state: State) -> None:
        for wall in self.walls:
            distances = wall.distances(state, ahead=True)
            beyond = state.group(self.group) & (distances < 0)
            if beyond.any():
                self.untried = ""
            state.positions[beyond, wall.axis] -= 2 * wall.inward * distances[beyond]
            state.velocities[beyond, wall.axis] *= -1


def _meets(wall: Placed, start: State, end: State) -> Bools:
    """The atoms that end a step beyond a wall, or that have bounced off anything which faces the same way."""
    axis, distances = wall.axis, wall.distances(end)
    travel, flight = end.positions[:, axis] - start.positions[:, axis], end.dt * end.velocities[:, axis]
    kick = end.dt * start.accelerations[:, axis] * (0.5 if start.moment == "setup" else 1)
    has_turned = (start.velocities[:, axis] + kick) * flight < 0
    rounding = TOLERANCE * np.abs(end.positions[:, axis])
    has_jumped = np.abs(travel - flight) > rounding
    began_on_wall = np.abs(distances - wall.inward * travel) <= rounding
    is_sent_inward = wall.inward * (travel + flight) > 0  # without the bounce it would have travelled -flight
    return np.asarray((distances < 0) | (has_turned & is_sent_inward & (has_jumped | began_on_wall)))
