"""fix efield."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.styles.base import register
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.components import ComponentAction, ComponentFix
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.fix.tally import Tally, virial_terms
from lammps_ext.styles.fix.words import readings_of
from lammps_ext.styles.view import KNOWN_FAULT, View

#: The force on a unit charge in a unit field, where it is not 1, to LAMMPS's digits.
_FORCE_PER_FIELD = {"real": 23.060549, "electron": 1.94469051e-10}
_CHARGES = Reading("atom", "q")


@register("efield")
@dataclass(frozen=True)
class Efield(ComponentFix):
    """An electric field that acts on charges, F = q (x, y, z)

    Its scalar is the energy, -sum(F . r) with unwrapped r, and its vector the total added force. In a variable field
    the energy is 0, unless `energy` or `potential` gives it.

    Parameters
    ----------
    x, y, z
        In units of electric field, 0 by default. "v_NAME" is an equal- or atom-style variable.
    region
        The ID of a region that atoms must also be in. There is none by default.
    energy, potential
        "v_NAME", an atom-style variable with each atom's energy in a variable field, or with the electric potential
        there, in field times distance. There is none by default.
    """

    keywords = ("region", "energy", "potential")

    energy: str | None = field(default=None, kw_only=True)
    potential: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_energy_variable("energy")
        self.require_energy_variable("potential")
        if self.energy and self.potential:
            raise InputError("fix efield takes either energy or potential, not both")

    def action(self, view: View) -> Action:
        if view.per_atom("mu") is not None:
            raise NotModelledError("the torque on point dipoles is not modelled")
        if view.per_atom("q") is None:
            raise NotModelledError("the atoms have no charges")
        return _Field(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.3, 0.1, -0.2, group="some")]


class _Field(ComponentAction):
    def __init__(self, fix: Efield, view: View) -> None:
        super().__init__(fix, view)
        self.fix = fix
        if not fix.is_constant:
            self.virial_fault = f"{KNOWN_FAULT}the pressure lacks the virial of a variable field; use fix addforce"
        self.readings += [_CHARGES, *readings_of(view, fix.energy, fix.potential, group=self.group)]

    def push(self, state: State) -> Tally:
        atoms = self.chosen(state)
        charges = _FORCE_PER_FIELD.get(state.units, 1.0) * state.read(_CHARGES)[atoms]
        added, positions = charges[:, None] * self.components(state, atoms), state.unwrapped[atoms]
        state.forces[atoms] += added
        if self.fix.energy:
            energy = self.per_atom(state, self.fix.energy, atoms)
        elif self.fix.potential:
            energy = charges * self.per_atom(state, self.fix.potential, atoms)
        else:
            energy = -added * positions if self.fix.is_constant else np.zeros(0)
        return Tally(energy, added, virial_terms(added, positions))
