"""A simulation at one moment inside a step."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.units import THERMAL_UNITS, ThermalUnits
from lammps_ext.styles.view import Shape


class Reading(NamedTuple):
    """A value to read from LAMMPS in each observed step, once all fixes have added their forces.

    It is a "variable", the output of a "fix" or "compute" in a `shape`, a per-"atom" array such as omega, or the
    "virial" part of the pressure tensor. Ask only for what exists: an error in LAMMPS would disturb the run.
    """

    kind: Literal["variable", "fix", "compute", "atom", "virial"]
    name: str = ""
    shape: Shape | None = None
    #: An atom-style variable is evaluated for these atoms alone, since its formula may fail for others.
    group: str = "all"


#: The virial of all fixes together, in energy units. LAMMPS has it only in steps that need the pressure.
FIX_VIRIAL = Reading("virial", "fix")


@dataclass
class State:
    """The atoms in the order of their IDs. A fix's reference changes a copy of it, as the fix changes the system.

    LAMMPS is observed once its forces are computed, so the velocities are half a step behind the positions. The
    exceptions are the `moment` "setup", before the first step of a run, and "end", after its last.

    Attributes
    ----------
    ramp
        The steps on which the ramps of the run begin and end.
    ahead
        The readings of the next step, while a step is being predicted.
    """

    step: int
    moment: Literal["setup", "step", "end"]
    ramp: tuple[int, int]
    dt: float
    units: str
    box: Box
    ids: Ints
    types: Ints
    masses: Floats
    images: Ints
    positions: Floats
    velocities: Floats
    forces: Floats
    masks: Ints
    group_bits: Mapping[str, int]
    readings: Mapping[Reading, Any] = field(default_factory=dict)
    ahead: Mapping[Reading, Any] = field(default_factory=dict)

    def copy(self) -> State:
        return replace(
            self, positions=self.positions.copy(), velocities=self.velocities.copy(), forces=self.forces.copy()
        )

    def group(self, name: str) -> Bools:
        """Which atoms are in a group."""
        return np.asarray(self.masks >> self.group_bits[name] & 1 == 1)

    def read(self, reading: Reading, ahead: bool = False) -> Any:
        """A value that the action has asked for: that of the observed step, or with `ahead` that of the next."""
        value = (self.ahead if ahead else self.readings).get(reading)
        if value is None:
            raise NotModelledError(f"LAMMPS does not tell the {reading.kind} {reading.name} in this step")
        return value

    def ramped(self, start: float, stop: float) -> float:
        """A value that goes from `start` to `stop` during the run."""
        begin, end = self.ramp
        return start + (stop - start) * ((self.step - begin) / (end - begin) if self.step != begin else 0.0)

    @property
    def constants(self) -> ThermalUnits:
        return THERMAL_UNITS[self.units]

    @property
    def unwrapped(self) -> Floats:
        return np.asarray(self.positions + self.images @ self.box.vectors)

    @property
    def accelerations(self) -> Floats:
        """F / m, in velocity units per time unit."""
        return np.asarray(self.forces / (self.masses[:, None] * self.constants.inertial))
