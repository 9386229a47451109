"""What the thermostats that scale velocities share."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.every import EveryNthStep
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.thermometer import Thermometer
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, valid_value, value_in
from lammps_ext.styles.view import View


def valid_targets(temperature: Value, stop: float | None) -> dict[str, Value | None]:
    """The fields `temperature` and `stop` of a wrapper. `stop` is None if there is no ramp."""
    start = valid_value("temperature", temperature)
    if isinstance(start, str):
        if stop is not None:
            raise InputError("a temperature that is a variable cannot also be ramped to stop")
        return {"temperature": start, "stop": None}
    real("temperature", start, 0)
    return {"temperature": start, "stop": None if stop in (None, start) else real("stop", stop, 0)}


def target_words(temperature: Value, stop: float | None) -> tuple[Word, Word]:
    """Tstart and Tstop. LAMMPS wants a number for the second even where it ignores that."""
    if isinstance(temperature, str):
        return temperature, 0.0
    return temperature, temperature if stop is None else stop


def parse_targets(start: str, stop: str) -> tuple[Value, float | None]:
    temperature = parse_value(start)
    return temperature, None if isinstance(temperature, str) else to_float(stop)


class Rescaling(EveryNthStep, ABC):
    """Scales the thermal velocities of a group, so that the temperature becomes what `aim` says."""

    def __init__(self, fix: Fix, view: View, every: int, temperature: Value, stop: float | None) -> None:
        super().__init__(fix.group, every)
        self._temperature, self._stop = temperature, stop
        self._thermometer = Thermometer(view, fix.id, fix.group)
        self.readings = readings_of(view, temperature, time_only=True)
        if self._thermometer.freedom < 1:
            raise NotModelledError("its temperature has no degree of freedom")

    @abstractmethod
    def aim(self, now: float, target: float, dt: float) -> float:
        """The temperature after one scaling."""

    def depends_on(self, state: State) -> Bools:
        return self._thermometer.members(state)

    def end_of_step(self, state: State) -> None:
        now, target = self._thermometer.temperature(state), float(value_in(state, self._temperature))
        if self._stop is not None:
            target = state.ramped(target, self._stop)
        aim = self.aim(now, target, state.dt)
        if now <= 0 or aim < 0:
            raise NotModelledError(f"no factor takes the temperature from {now:g} to {aim:g}")
        self._thermometer.scale(state, state.group(self.group), float(np.sqrt(aim / now)))
