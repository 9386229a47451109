"""The step of fix nvt, npt and nph, in the order of the manual's factorization of the propagator."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import YES
from lammps_ext.styles.fix.action import Step
from lammps_ext.styles.fix.nose_hoover_cell import Cell, flipped_like, symmetric
from lammps_ext.styles.fix.nose_hoover_chain import Chain
from lammps_ext.styles.fix.nve import VelocityVerlet
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.fix.thermometer import Thermometer
from lammps_ext.styles.view import Expected, View

_VIRIAL = Reading("virial")
_SETS_VELOCITIES_IN_SETUP = ("rattle", "enforce2d", "rigid")
_MASS_FROM_LAMMPS = "the temperature in the barostat's mass is LAMMPS's, since an earlier run may have set it"


def _may_have_tail(view: View) -> bool:
    try:
        return any(style.modifiers.get("tail", ("no",))[0] in YES for style in view.sub_styles("pair"))
    except (NotModelledError, InputError):
        return True


class Thermostatted(VelocityVerlet):
    """Velocity Verlet between two half steps of a chain.

    The temperature is measured once a step, after the second kick. Until the next measurement it follows the chain's
    own scaling, whatever other fixes do to the velocities.
    """

    def __init__(
        self, view: View, fix: str, group: str, measured: str, ramp: tuple[float, float], chain: Chain
    ) -> None:
        super().__init__(group)
        self.thermometer, self.ramp = Thermometer(view, fix, measured), ramp
        if self.thermometer.freedom <= 0:
            raise NotModelledError("its temperature has no degrees of freedom")
        self.chain = replace(chain, freedom=self.thermometer.freedom)
        self.vector, self.scalar = Reading("fix", fix, "vector"), Reading("fix", fix, "scalar")
        self.readings = [self.vector, self.scalar]
        compute = view.script.computes.get(view.script.fixes[fix].modified("temp"))
        self._stores_bias = compute is not None and compute.style not in ("temp", "temp/partial")
        names = list(view.script.fixes)
        later = [view.script.fixes[name].style for name in names[names.index(fix) + 1 :]]
        is_early = any(style.startswith(_SETS_VELOCITIES_IN_SETUP) for style in later)
        #: The velocities that its set-up measures, if a later fix changes them before they are observed.
        self._first_velocities = view.atoms.velocities if is_early else None

    def depends_on(self, state: State) -> Bools:
        return self.thermometer.members(state)

    def target(self, state: State) -> float:
        """kT in this step."""
        return state.constants.boltzmann * state.ramped(*self.ramp)

    def resume(self, state: State) -> None:
        self.chain.resume(state.read(self.vector)[: 2 * self.chain.length])
        if state.moment == "setup" and self._first_velocities is not None:
            state = replace(state, velocities=self._first_velocities)
        self.measure(state)

    def measure(self, state: State) -> None:
        self.twice_kinetic = float(self.thermometer.tensor(state)[:3].sum())
        self._bias = self.thermometer.bias(state) if self._stores_bias else None

    def transform(self, state: State, matrix: Floats) -> None:
        """Apply a matrix to the thermal velocities of the group."""
        members = state.group(self.group)
        bias, velocities = self.thermometer.bias(state)[members], state.velocities[members]
        if self._bias is not None:
            # LAMMPS uses the bias of the compute's latest evaluation, which any output may have renewed.
            doubt = np.abs((bias - self._bias[members]) @ (matrix - np.eye(3)).T).max(initial=0)
            if doubt > 1e-11 * np.abs(velocities).max(initial=0):
                raise NotModelledError("the bias of its temperature changes between being measured and being removed")
        state.velocities[members] = (velocities - bias) @ matrix.T + bias

    def thermostat(self, state: State) -> None:
        if self.chain.length:
            kt = self.target(state)
            self.chain.set_masses(kt, first=self.chain.freedom)
            factor = self.chain.half_step(state.dt, self.twice_kinetic, kt)
            self.transform(state, factor * np.eye(3))
            self.twice_kinetic *= factor**2

    def first_half(self, state: State) -> None:
        self.thermostat(state)
        super().first_half(state)

    def second_half(self, state: State) -> None:
        self.kick(state)
        self.measure(state)
        self.thermostat(state)

    def compare_step(self, step: Step) -> list[Expected]:
        observed, count = step.observed, 2 * self.chain.length
        found = self.chain.compare("eta", observed.dt, observed.read(self.vector)[:count])
        return found + self.compare_energy(observed)

    def compare_energy(self, observed: State) -> list[Expected]:
        """The fix's scalar, which is its share of ecouple."""
        kt = self.target(observed)
        terms = self.chain.energies(kt)
        scale = max(float(np.abs(terms).sum()), self.chain.freedom * kt * (observed.dt / self.chain.damping) ** 2)
        return [Expected(terms.sum(), scale, quantity="energy", lammps=observed.read(self.scalar))]


class Barostatted(Thermostatted):
    """The same with a moving box, which has a chain of its own. For nph, the chain of the atoms has no links.

    The masses of the box and of its chain are set as the run begins, and do not follow a ramp.
    """

    def control(self, view: View, cell: Cell, chain: Chain, dilated: str) -> None:
        """Add the barostat."""
        if any(fix.style.startswith(("rigid", "poems")) for fix in view.script.fixes.values()):
            raise NotModelledError("the virial of rigid bodies is not complete when it is observed")
        self.cell, self.cell_chain, self.dilated = cell, chain, dilated
        self.readings = [self.vector, _VIRIAL]
        self.changes_box = True
        self._has_masses = False
        self._has_tail = _may_have_tail(view)
        sizes = [2 * self.chain.length, 2 * len(cell.listed), 2 * chain.length]
        self._ends = np.cumsum([*sizes, 2 * self.chain.length, len(cell.listed)])

    def reach(self, state: State) -> Bools:
        """All atoms, so that those which are not dilated are seen to stay."""
        return np.ones(len(state.ids), bool)

    def resume(self, state: State) -> None:
        super().resume(state)
        _, of_cell, of_chain, *_ = np.split(state.read(self.vector), self._ends)
        self.cell.resume(of_cell)
        self.cell_chain.resume(of_chain)
        if not self._has_masses:
            self.settle_temperature(state)
            self.cell.set_masses(self.target(state), len(state.ids))
            self.cell_chain.set_masses(self.target(state))
            self._has_masses = True
        self._kt, self._volume = self.target(state), state.box.volume
        self._virial = symmetric(state.read(_VIRIAL)) * self._volume / state.constants.pressure

    def settle_temperature(self, state: State) -> None:
        """Settle the temperature that the masses go by."""
        if state.moment != "setup" and self.ramp[0] != self.ramp[1]:
            raise NotModelledError("the mass of the barostat was set by a temperature ramp in an earlier run")

    def kinetic_of_cell(self, state: State, ahead: bool = False) -> tuple[Floats, Floats]:
        """The listed rates and their kinetic energies, as LAMMPS has them."""
        parts = np.split(state.read(self.vector, ahead), self._ends)
        return parts[1].reshape(2, -1)[1], parts[-1][: len(self.cell.listed)]

    def push_cell(self, state: State) -> None:
        if self._has_tail and state.box.volume != self._volume:
            raise NotModelledError("another fix changes the volume, and with it the tail correction")
        kinetic = symmetric(self.thermometer.tensor(state))
        for_mtk = self.twice_kinetic if self.cell.isotropic else float(kinetic.diagonal()[self.cell.axes].sum())
        self.cell.kick(state, kinetic, self._virial, for_mtk)
        self.cell.rate *= self.cell_chain.friction(state.dt)

    def thermostat_cell(self, state: State, earlier_kt: float) -> None:
        self.cell.rate *= self.cell_chain.half_step(state.dt, self.cell.twice_kinetic, self._kt, earlier_kt)

    def first_half(self, state: State) -> None:
        self.thermostat_cell(state, self._kt)  # the ramp moves on only after this
        self.thermostat(state)
        self.push_cell(state)
        self.transform(state, self.cell.velocity_map(state))
        self.kick(state)
        self.cell.dilate(state, state.group(self.dilated))
        self.drift(state)
        self.cell.dilate(state, state.group(self.dilated))

    def second_half(self, state: State) -> None:
        self.kick(state)
        self.transform(state, self.cell.velocity_map(state))
        self.measure(state)
        self.push_cell(state)
        self.thermostat(state)
        self.thermostat_cell(state, self.target(replace(state, step=state.step - 1)))

    def compare_step(self, step: Step) -> list[Expected]:
        observed = step.observed
        step.predicted.box = flipped_like(step.predicted.box, observed.box)
        of_atoms, of_cell, of_chain, *_ = np.split(observed.read(self.vector), self._ends)
        return [
            *self.chain.compare("eta", observed.dt, of_atoms),
            *self.cell.compare(observed.dt, of_cell),
            *self.cell_chain.compare("etap", observed.dt, of_chain),
        ]


class Isenthalpic(Barostatted):
    """fix nph without `ptemp`: its masses go by the temperature of its first set-up."""

    #: Whether this run is known to have that set-up. If not, the temperature is taken from LAMMPS's W rate^2 / 2.
    is_first_run = False

    def settle_temperature(self, state: State) -> None:
        if self.is_first_run and state.moment == "setup" and not self.cell.rate.any():
            kt = self.twice_kinetic / self.thermometer.freedom
        else:
            self.is_first_run = False
            self.cell.set_masses(1.0, len(state.ids))
            rates, energies = self.kinetic_of_cell(state, ahead=True)
            masses = np.array([self.cell.masses[place] for place in self.cell.listed])
            if not (per_kt := float(masses @ rates**2) / 2):
                raise NotModelledError("the temperature that set the mass of the barostat is not known")
            kt = float(energies.sum()) / per_kt / (len(self.cell.axes) if self.cell.isotropic else 1)
        self.ramp = (kt / state.constants.boltzmann,) * 2

    def compare_step(self, step: Step) -> list[Expected]:
        found = super().compare_step(step)
        if self.is_first_run:
            return found
        return [replace(one, note=_MASS_FROM_LAMMPS) if one.quantity == "omega_dot" else one for one in found]
