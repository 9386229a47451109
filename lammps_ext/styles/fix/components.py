"""What fixes share that take the x, y and z of a force or a field, and may be limited to a region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_int
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import settle
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import TallyingAction
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, split_words, valid_value, value_in
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True)
class ComponentFix(Fix):
    """A fix with three components, each a number or "v_NAME". Its `keywords` are fields, None if not given."""

    keywords: ClassVar[tuple[str, ...]] = ("region",)
    #: Whether a component may be None, which is LAMMPS's NULL.
    allows_null: ClassVar[bool] = False

    x: Value | None = 0.0
    y: Value | None = 0.0
    z: Value | None = 0.0
    region: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for axis, value in zip("xyz", self.components, strict=True):
            if value is not None or not self.allows_null:
                settle(self, **{axis: valid_value(axis, value)})
        if self.region is not None:
            identifier("the ID of a region", self.region)

    @property
    def components(self) -> tuple[Value | None, Value | None, Value | None]:
        return self.x, self.y, self.z

    @property
    def is_constant(self) -> bool:
        return not any(isinstance(value, str) for value in self.components)

    def require_energy_variable(self, keyword: str) -> None:
        """Validate a keyword that names an atom-style variable for the energy."""
        if (name := getattr(self, keyword)) is None:
            return
        if not isinstance(valid_value(keyword, name), str):
            raise InputError(f"{keyword} must name a variable, as in 'v_{keyword}', not {name!r}")
        if self.is_constant:
            raise InputError(f"fix {self.name} takes {keyword} only if one of x, y and z is a variable")

    def words(self) -> tuple[Word, ...]:
        words: list[Word] = ["NULL" if value is None else value for value in self.components]
        for keyword in self.keywords:
            if getattr(self, keyword) is not None:
                words += [keyword, getattr(self, keyword)]
        return tuple(words)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        components, options = split_words(cls.name, words, 3, dict.fromkeys(cls.keywords, 1))
        x, y, z = (None if word == "NULL" else parse_value(word) for word in components)
        given: dict[str, Any] = {key: to_int(word) if key == "every" else word for key, (word,) in options.items()}
        return cls(x, y, z, id=id, group=group, **given)


class ComponentAction(TallyingAction):
    """The action of such a fix."""

    minimizes = True

    def __init__(self, fix: ComponentFix, view: View, has_energy: bool = True, time_only: bool = False) -> None:
        super().__init__(fix, has_energy)
        self._components = fix.components
        self._region = None if fix.region is None else view.region(fix.region)
        self._touched = np.zeros(0, bool)
        #: The axes that are not NULL.
        self.axes = [axis for axis, value in enumerate(fix.components) if value is not None]
        self.readings += readings_of(view, *fix.components, time_only=time_only, group=self.group)

    def compare_force(self, before: State, after: State) -> list[Expected]:
        self._touched = (after.forces != before.forces).any(axis=1)
        return super().compare_force(before, after)

    def chosen(self, state: State) -> Bools:
        """The atoms in both the group and the region. On its surface rounding decides, so LAMMPS's choice stands."""
        atoms = state.group(self.group)
        if self._region is None:
            return atoms
        inside = self._region.contains(state.positions)
        if self._touched.any():
            disputed = np.flatnonzero(atoms & (inside != self._touched))
            shifts = 1e-14 * np.abs(state.positions).max() * np.vstack([np.eye(3), -np.eye(3)])
            nearby = np.array([self._region.contains(state.positions[disputed] + shift) for shift in shifts])
            on_surface = disputed[(nearby != inside[disputed]).any(axis=0)]
            inside[on_surface] = self._touched[on_surface]
        return atoms & inside

    def per_atom(self, state: State, value: Value, atoms: Bools) -> Floats:
        """A number's or a variable's value for each of these atoms."""
        return np.asarray(np.broadcast_to(value_in(state, value, group=self.group), len(atoms))[atoms])

    def components(self, state: State, atoms: Bools) -> Floats:
        """x, y and z for each of these atoms, with 0 for NULL."""
        return np.column_stack([self.per_atom(state, value or 0.0, atoms) for value in self._components])
