"""fix drag."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.points import Point, offsets_from, parse_point, point_words, valid_point
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, TallyingAction
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View


@register("drag")
@dataclass(frozen=True)
class Drag(Fix):
    """Pulls each atom towards a point with a force of constant size

    The point's nearest periodic copy counts. The fix's vector is the total added force.

    Parameters
    ----------
    point
        In distance units, and never in lattice spacings. None leaves an axis out.
    force
        In force units.
    radius
        No force acts within this distance of the point, 0 by default.
    """

    point: Point
    force: float
    radius: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        point = valid_point("point", self.point)
        settle(self, point=point, force=real("force", self.force), radius=real("radius", self.radius, 0))

    def words(self) -> tuple[Word, ...]:
        return *point_words(self.point), self.force, self.radius

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (*point, force, radius), _ = split_words(cls.name, words, 5)
        return cls(parse_point(point), to_float(force), to_float(radius), id=id, group=group)

    def action(self, view: View) -> Action:
        return _Steer(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls((1.3, None, 2.1), 0.7, 1.5, group="some")]


class _Steer(TallyingAction):
    def __init__(self, fix: Drag) -> None:
        super().__init__(fix, has_energy=False)
        self.fix = fix

    def push(self, state: State) -> Tally:
        if state.box.triclinic:
            raise NotModelledError("the manual does not say which copy of the point counts in a triclinic box")
        atoms = np.flatnonzero(state.group(self.group))
        direct = offsets_from(self.fix.point, state.positions[atoms])
        offsets = state.box.minimum_image(direct)
        distances = np.linalg.norm(offsets, axis=1)
        is_midway = np.isclose(2 * np.abs(offsets), np.diag(state.box.vectors), rtol=1e-12, atol=0) & state.box.periodic
        if is_midway.any() or (self.fix.radius and np.isclose(distances, self.fix.radius, rtol=1e-12, atol=0).any()):
            raise NotModelledError("an atom is just where the force jumps, so that rounding decides")
        is_far = distances > self.fix.radius
        added = -self.fix.force * offsets[is_far] / distances[is_far, None]
        state.forces[atoms[is_far]] += added
        return Tally(vector=added)
