"""fix recenter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action, Step
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import Expected, View

#: A coordinate, "INIT" for the one that the run begins with, or None for a free axis.
Place = float | Literal["INIT"] | None
_UNITS = ("box", "lattice", "fraction")


@register("recenter")
@dataclass(frozen=True)
class Recenter(Fix):
    """Holds a centre of mass in place: each step shifts the atoms by r_0 - r_cm

    Define it after the integrators.

    Parameters
    ----------
    x, y, z
        r_0. The default, "INIT", is where the centre is as the run begins. None leaves an axis free.
    shift
        The group that is shifted. By default it is the one whose centre is held.
    units
        "box" for distance units, which is the default, "lattice", or "fraction" of the box.

    Examples
    --------
    >>> Recenter(z=None, group="protein", shift="all").commands()
    ['fix recenter protein recenter INIT INIT NULL shift all units box']
    """

    x: Place = "INIT"
    y: Place = "INIT"
    z: Place = "INIT"
    shift: str = ""
    units: str = "box"

    def __post_init__(self) -> None:
        super().__post_init__()
        places = {axis: getattr(self, axis) for axis in "xyz"}
        settle(self, **{axis: real(axis, place) for axis, place in places.items() if place not in ("INIT", None)})
        settle(self, shift=identifier("the group to shift", self.shift or self.group))
        if self.units not in _UNITS:
            raise InputError(f"units must be one of {', '.join(_UNITS)}, not {self.units!r}")

    def words(self) -> tuple[Word, ...]:
        places = ["NULL" if place is None else place for place in (self.x, self.y, self.z)]
        return *places, "shift", self.shift, "units", self.units

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        places, options = split_words(cls.name, words, 3, {"shift": 1, "units": 1})
        x, y, z = map(_parse_place, places)
        (shift,), (units,) = options.get("shift", [group]), options.get("units", ["lattice"])
        return cls(x, y, z, shift, units, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Shift(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some"), cls(0.45, None, 0.44, shift="all", units="fraction", group="some")]


def _parse_place(word: str) -> Place:
    if word == "INIT":
        return "INIT"
    return None if word == "NULL" else to_float(word)


class _Shift(Action):
    moves = True

    def __init__(self, fix: Recenter, view: View) -> None:
        super().__init__(fix.group)
        self.fix = fix
        places = (fix.x, fix.y, fix.z)
        self._held = np.array([place is not None for place in places])
        self._is_initial = np.array([place == "INIT" for place in places])
        self._given = np.array([place if isinstance(place, float) else 0.0 for place in places])
        if fix.units == "lattice":
            self._given *= view.script.fixes[fix.id].lattice
        self._initial = np.zeros(3)

    def reach(self, state: State) -> Bools:
        return state.group(self.fix.shift)

    def depends_on(self, state: State) -> Bools:
        return state.group(self.group)

    def begin(self, state: State) -> None:
        if self._is_initial.any() and state.moment != "setup":
            raise NotModelledError("with `pre no`, INIT stands for the start of an earlier run")
        self._initial = self._mean(state, state.unwrapped)

    def first_half(self, state: State) -> None:
        given = self._given
        if self.fix.units == "fraction":  # of the upright box that holds a tilted one
            edges = state.box.vectors
            given = state.box.lo + np.minimum(edges, 0).sum(axis=0) + given * np.abs(edges).sum(axis=0)
        target = np.where(self._is_initial, self._initial, given)
        state.positions[self.reach(state)] += (target - self._mean(state, state.unwrapped)) * self._held

    def compare_step(self, step: Step) -> list[Expected]:
        """Where the whole group is shifted, the place of its centre is this fix's doing alone, and no integrator's."""
        predicted, observed, shifted = step.predicted, step.observed, self.reach(step.start)
        if observed.moment == "end" or not shifted[self.depends_on(step.start)].all():
            return []
        misses = observed.box.minimum_image(observed.positions - predicted.positions)
        centre, miss = self._mean(step.start, predicted.unwrapped), self._mean(step.start, misses) * self._held
        predicted.positions[shifted] += miss
        scale = float(np.abs(observed.positions).max())
        return [Expected(centre, scale, quantity="centre of mass", rows=("axis", "xyz"), lammps=centre + miss)]

    def _mean(self, state: State, vectors: Floats) -> Floats:
        masses = state.masses * state.group(self.group)
        if not masses.any():
            raise NotModelledError("its group is empty")
        return np.asarray(masses @ vectors / masses.sum())
