"""Times as findings state them."""

from __future__ import annotations

import math

#: The name of each unit system's unit of time, and its length in picoseconds.
TIME_UNITS = {
    "lj": ("tau", math.nan),
    "real": ("fs", 1e-3),
    "metal": ("ps", 1.0),
    "si": ("s", 1e12),
    "cgs": ("s", 1e12),
    "electron": ("fs", 1e-3),
    "micro": ("microseconds", 1e6),
    "nano": ("ns", 1e3),
}


def time_text(time: float, units: str) -> str:
    """A time with its unit, such as "0.1 ps"."""
    return f"{float(f'{time:.3g}'):g} {TIME_UNITS[units][0]}"


def rounded_down(value: float) -> float:
    """A positive number, cut to its first digit."""
    power = 10.0 ** math.floor(math.log10(value))
    return math.floor(value / power + 1e-9) * power
