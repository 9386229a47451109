"""The temperature that a thermostat or a barostat goes by."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.freedom import degrees_of_freedom, dimension
from lammps_ext.styles.recorded import Definition, Recorded
from lammps_ext.styles.view import View


class Thermometer:
    """A `compute temp`, `temp/partial` or `temp/com`, evaluated on the states inside a step.

    It is the compute that `fix_modify temp` gave the fix of this ID, and otherwise a plain one for `group`.
    """

    def __init__(self, view: View, fix: str, group: str) -> None:
        compute = _compute_of(view, fix, group)
        if compute.style not in ("temp", "temp/partial", "temp/com"):
            raise NotModelledError(f"the temperature of compute {compute.style} is not modelled")
        if any(words[:2] == (compute.group, "dynamic") for words in view.script.kept.get("group", [])):
            raise NotModelledError("the temperature of a dynamic group is not modelled")
        self.group, self._is_com = compute.group, compute.style == "temp/com"
        self._axes = np.array([float(flag) for flag in compute.arguments] or [1.0] * 3)
        extra = compute.modified("extra/dof") or compute.modified("extra")
        #: The degrees of freedom. Those that constraints take are shared evenly among the axes.
        self.freedom = degrees_of_freedom(view, compute.group, float(extra) if extra else None)
        if compute.style == "temp/partial":
            self.freedom *= self._axes.sum() / dimension(view)

    def members(self, state: State) -> Bools:
        return state.group(self.group)

    def bias(self, state: State) -> Floats:
        """The part of each atom's velocity that is not heat."""
        if not self._is_com:
            return np.asarray(state.velocities * (1 - self._axes))
        masses = state.masses * self.members(state)
        return np.broadcast_to(masses @ state.velocities / (masses.sum() or 1), state.velocities.shape)

    def tensor(self, state: State) -> Floats:
        """The sum of m v_a v_b without the bias, in energy units, in the order xx, yy, zz, xy, xz, yz."""
        members = self.members(state)
        thermal = (state.velocities - self.bias(state))[members]
        products = (state.masses[members] * thermal.T) @ thermal
        return np.asarray(state.constants.kinetic * products[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])

    def temperature(self, state: State) -> float:
        if self.freedom <= 0:
            return 0.0
        return float(self.tensor(state)[:3].sum()) / (self.freedom * state.constants.boltzmann)

    def scale(self, state: State, atoms: Bools, factor: float | Floats) -> None:
        """Multiply the thermal velocities of some atoms, by one factor or by one for each axis."""
        bias = self.bias(state)[atoms]
        state.velocities[atoms] = (state.velocities[atoms] - bias) * factor + bias


def _compute_of(view: View, fix: str, group: str) -> Definition:
    chosen = view.script.fixes[fix].modified("temp")
    if chosen in view.script.computes:
        return view.script.computes[chosen]
    if chosen not in ("", "thermo_temp", f"{fix}_temp"):
        raise NotModelledError(f"the temperature compute {chosen} belongs to another fix, and is not modelled")
    compute = Definition(("all" if chosen == "thermo_temp" else group, "temp"), id=chosen or f"{fix}_temp")
    changes = view.script.kept.get("compute_modify", [])
    compute.modifiers += [Recorded(words[1:]) for words in changes if words[0] == compute.id]
    return compute
