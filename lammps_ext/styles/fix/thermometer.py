"""The temperature that a thermostat or a barostat goes by."""

from __future__ import annotations

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.styles import thermal
from lammps_ext.styles.fix.state import State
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
        self.group, self._compute = compute.group, compute
        self.freedom = thermal.freedom_of(view, compute)

    def members(self, state: State) -> Bools:
        return state.group(self.group)

    def bias(self, state: State) -> Floats:
        """The part of each atom's velocity that is not heat."""
        return thermal.bias(self._compute, state.masses * self.members(state), state.velocities)

    def tensor(self, state: State) -> Floats:
        """The sum of m v_a v_b without the bias, in energy units, in the order xx, yy, zz, xy, xz, yz."""
        members = self.members(state)
        velocities = (state.velocities - self.bias(state))[members]
        return state.constants.kinetic * thermal.products(state.masses[members], velocities)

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
