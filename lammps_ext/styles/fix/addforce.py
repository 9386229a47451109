"""fix addforce."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.components import ComponentAction, ComponentFix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, virial_terms
from lammps_ext.styles.fix.words import readings_of
from lammps_ext.styles.view import View

_UNDOCUMENTED_ENERGY = "the reference takes -F.r as the energy of a variable force, as LAMMPS does; the manual says 0"


@register("addforce")
@dataclass(frozen=True)
class AddForce(ComponentFix):
    """Adds a force to each atom, F = (x, y, z)

    Its scalar is the energy, -sum(F . r) with unwrapped r, and its vector the total force on those atoms beforehand.

    Parameters
    ----------
    x, y, z
        In force units, 0 by default. "v_NAME" is an equal- or atom-style variable.
    region
        The ID of a region that atoms must also be in. There is none by default.
    every
        The force acts on multiples of this step, 1 by default.
    energy
        "v_NAME", an atom-style variable with each atom's energy in a variable force. There is none by default.
    """

    keywords = ("every", "region", "energy")

    every: int = field(default=1, kw_only=True)
    energy: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, every=whole("every", self.every, 1))
        self.require_energy_variable("energy")

    def action(self, view: View) -> Action:
        return _Add(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.3, 0.1, -0.2, group="some")]


class _Add(ComponentAction):
    def __init__(self, fix: AddForce, view: View) -> None:
        # Between its steps, a compute that a variable needs may not be ready.
        super().__init__(fix, view, time_only=fix.every > 1)
        self.fix = fix
        self.readings += readings_of(view, fix.energy, time_only=fix.every > 1, group=self.group)

    def steps(self, first: int, last: int) -> Iterable[int]:
        return [first + -first % self.fix.every]

    def push(self, state: State) -> Tally:
        if state.step % self.fix.every:
            return Tally()
        atoms = self.chosen(state)
        before, added, positions = state.forces[atoms], self.components(state, atoms), state.unwrapped[atoms]
        state.forces[atoms] += added
        energy = self.per_atom(state, self.fix.energy, atoms) if self.fix.energy else -added * positions
        note = "" if self.fix.energy or self.fix.is_constant else _UNDOCUMENTED_ENERGY
        return Tally(energy, before, virial_terms(added, positions), energy_note=note)
