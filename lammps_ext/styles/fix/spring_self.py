"""fix spring/self."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.spring import RESOLVED
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, TallyingAction
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, valid_value, value_in
from lammps_ext.styles.view import View

_AXES = ("xyz", "xy", "xz", "yz", "x", "y", "z")


@register("spring/self")
@dataclass(frozen=True)
class SpringSelf(Fix):
    """Tethers each atom to where it was when the fix was defined, E = k (r - r0)^2 / 2

    Its scalar is the sum of E.

    Parameters
    ----------
    k
        In force per distance. "v_NAME" is an equal- or atom-style variable.
    axes
        Those along which the spring acts: "xyz" (the default), "xy", "xz", "yz", "x", "y" or "z".
    """

    needs_definition_state = True

    k: Value
    axes: str = "xyz"

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, k=valid_value("k", self.k))
        if self.axes not in _AXES:
            raise InputError(f"axes must be one of {', '.join(_AXES)}, not {self.axes!r}")

    def words(self) -> tuple[Word, ...]:
        return self.k, self.axes

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) not in (1, 2):
            raise InputError(f"fix spring/self needs a spring constant and perhaps axes, not {' '.join(words)!r}")
        return cls(parse_value(words[0]), *words[1:], id=id, group=group)

    def action(self, view: View) -> Action:
        if "read_restart" in view.script.latest:
            raise NotModelledError("the points of its springs may come from the restart file")
        return _Tethers(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(40, "xz", group="some")]


class _Tethers(TallyingAction):
    minimizes = True

    def __init__(self, fix: SpringSelf, view: View) -> None:
        super().__init__(fix, has_vector=False)
        defined = view.when_defined("fix", fix.id)
        self.fix, self.ids, self.origins = fix, defined.ids, defined.unwrapped
        self.readings += readings_of(view, fix.k, group=self.group)

    def push(self, state: State) -> Tally:
        atoms = state.group(self.group)
        if not np.isin(state.ids[atoms], self.ids).all():
            raise NotModelledError("its group has atoms that were created after it")
        positions, origins = state.unwrapped[atoms], self.origins[np.searchsorted(self.ids, state.ids[atoms])]
        offsets = (positions - origins) * [axis in self.fix.axes for axis in "xyz"]
        k = np.broadcast_to(value_in(state, self.fix.k, group=self.group), len(atoms))[atoms, None]
        state.forces[atoms] -= k * offsets
        least = RESOLVED * float(np.abs(positions).max(initial=0))
        return Tally(
            energy=k * offsets**2 / 2,
            least_force=float(np.abs(k).max(initial=0)) * least,
            least_energy=float(np.sum(np.abs(k) * least * (least + np.abs(offsets)))),
        )
