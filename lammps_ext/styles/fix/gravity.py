"""fix gravity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, TallyingAction
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, split_words, valid_value, value_in
from lammps_ext.styles.view import View

#: LAMMPS's name for a direction, by the count of its numbers.
_FORMS = {1: "chute", 2: "spherical", 3: "vector"}


@register("gravity")
@dataclass(frozen=True)
class Gravity(Fix):
    """The same acceleration for all atoms, F = m g

    Its scalar is the energy, -sum(m g . r), where r is not unwrapped. Each number may be "v_NAME", an equal-style
    variable.

    Parameters
    ----------
    magnitude
        In force per mass, which in `real` and `metal` units is not distance per time squared.
    direction
        A vector of any length, (0, 0, -1) by default. Two numbers are the spherical angles (phi, theta). One is the
        angle of a chute, by which g turns from -z to +x. Angles are in degrees. In 2D, y takes the place of z, and
        phi is ignored.
    """

    magnitude: Value
    direction: Sequence[Value] = (0.0, 0.0, -1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.ndim(self.direction) != 1 or len(self.direction) not in _FORMS:
            raise InputError(f"direction must be (x, y, z), (phi, theta) or (angle,), not {self.direction!r}")
        direction = tuple(valid_value("direction", value) for value in self.direction)
        if direction == (0, 0, 0):
            raise InputError("the direction must not be the zero vector")
        settle(self, magnitude=valid_value("magnitude", self.magnitude), direction=direction)

    def words(self) -> tuple[Word, ...]:
        return self.magnitude, _FORMS[len(self.direction)], *self.direction

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (magnitude,), forms = split_words(cls.name, words, 1, {form: count for count, form in _FORMS.items()})
        if len(forms) != 1:
            raise InputError("fix gravity needs one of chute, spherical and vector")
        (direction,) = forms.values()
        return cls(parse_value(magnitude), [parse_value(word) for word in direction], id=id, group=group)

    def action(self, view: View) -> Action:
        return _Fall(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.7, direction, group="some") for direction in [(1, 2, -3), (30, 110), (26,)]]


class _Fall(TallyingAction):
    def __init__(self, fix: Gravity, view: View) -> None:
        super().__init__(fix, has_vector=False)
        self.fix, self.is_flat = fix, view.setting("dimension") == 2
        self.readings += readings_of(view, fix.magnitude, *fix.direction)

    def push(self, state: State) -> Tally:
        direction = _unit_vector([value_in(state, value) for value in self.fix.direction], self.is_flat)
        atoms = state.group(self.group)
        weights = np.outer(state.masses[atoms], value_in(state, self.fix.magnitude) * direction)
        state.forces[atoms] += weights
        return Tally(energy=-weights * state.positions[atoms])


def _unit_vector(numbers: Sequence[float], is_flat: bool) -> Floats:
    if len(numbers) == 3:
        vector = np.array([numbers[0], numbers[1], 0.0 if is_flat else numbers[2]])
        if not vector.any():
            raise NotModelledError("its vector is zero, and has no direction")
        return np.asarray(vector / np.linalg.norm(vector))
    phi, theta = np.radians(numbers if len(numbers) == 2 else [0, 180 - numbers[0]])
    if is_flat:
        return np.array([np.sin(theta), np.cos(theta), 0.0])
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
