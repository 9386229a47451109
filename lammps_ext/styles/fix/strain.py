"""How fix deform changes one side or tilt of the box with time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from lammps_ext.errors import InputError
from lammps_ext.styles.base import real
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import Value, valid_value, value_in

SIDES = ("x", "y", "z")
TILTS = ("xy", "xz", "yz")
#: How many values each style has.
_OF_TILTS = {"final": 1, "delta": 1, "vel": 1, "erate": 1, "trate": 1, "wiggle": 2, "variable": 2}
_OF_SIDES = _OF_TILTS | {"final": 2, "delta": 2, "scale": 1, "volume": 0}
#: The styles whose rate stays the same during a run.
STEADY = ("final", "delta", "scale", "vel", "erate")

#: A style and its values, as in ``("erate", 0.01)``.
Strain = tuple[Value, ...]


def value_counts(parameter: str) -> Mapping[str, int]:
    """The styles that a side or a tilt may have, and how many values each needs."""
    return _OF_SIDES if parameter in SIDES else _OF_TILTS


def valid_strain(parameter: str, strain: Strain | str) -> Strain:
    counts = value_counts(parameter)
    words = tuple(strain) if isinstance(strain, tuple | list) else (strain,)
    if not words or words[0] not in counts:
        raise InputError(f"{parameter} must begin with one of {', '.join(counts)}, not {strain!r}")
    style, values = str(words[0]), words[1:]
    if len(values) != counts[style]:
        raise InputError(f"{parameter} {style} needs {counts[style]} values, not {len(values)}")
    if style == "variable":
        if not all(isinstance(value, str) for value in values):
            raise InputError(f"{parameter} variable needs two variables, as in 'v_change' and 'v_rate'")
        return style, *(valid_value(parameter, value) for value in values)
    numbers = [real(f"a value of {parameter} {style}", value) for value in values]
    if style in ("scale", "wiggle"):
        real(f"the last value of {parameter} {style}", numbers[-1], 0, strict=True)
    return style, *numbers


@dataclass(frozen=True)
class Course:
    """A side's length, or a tilt, during a run.

    `start` is its first value, `base` the length that an engineering strain refers to, `spacing` the unit of its
    distances and `middle` the first centre of a side.
    """

    strain: Strain
    start: float
    base: float
    spacing: float
    middle: float = 0.0

    def at(self, state: State) -> tuple[float, float]:
        """Its value and its rate of change."""
        style, *values = self.strain
        time, duration = (state.step - state.ramp[0]) * state.dt, (state.ramp[1] - state.ramp[0]) * state.dt
        numbers = [float(value_in(state, value)) for value in values]
        if style == "variable":
            return self.start + numbers[0], numbers[1]
        if style == "trate":
            value = self.start * math.exp(numbers[0] * time)
            return value, numbers[0] * value
        if style == "wiggle":
            amplitude, omega = numbers[0] * self.spacing, 2 * math.pi / numbers[1]
            return self.start + amplitude * math.sin(omega * time), amplitude * omega * math.cos(omega * time)
        if style in ("final", "delta"):
            given = (numbers[1] - numbers[0] if len(numbers) == 2 else numbers[0]) * self.spacing
            rate = (given - self.start if style == "final" else given) / duration
        elif style == "scale":
            rate = (numbers[0] - 1) * self.start / duration
        else:
            rate = numbers[0] * (self.spacing if style == "vel" else self.base)
        return self.start + rate * time, rate

    def centre(self, state: State) -> float:
        """The middle of a side. Only `final` and `delta` move it."""
        style, *values = self.strain
        if style not in ("final", "delta"):
            return self.middle
        given = sum(map(float, values)) / 2 * self.spacing
        return state.ramped(self.middle, given if style == "final" else self.middle + given)
