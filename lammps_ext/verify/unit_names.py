"""The names of LAMMPS's units, for sentences."""

from __future__ import annotations

_QUANTITIES = ("time", "length", "energy", "pressure")
_NAMES = {
    "lj": ("", "", "", ""),
    "real": ("fs", "Å", "kcal/mol", "atm"),
    "metal": ("ps", "Å", "eV", "bar"),
    "si": ("s", "m", "J", "Pa"),
    "cgs": ("s", "cm", "erg", "dyn/cm²"),
    "electron": ("fs", "bohr", "hartree", "Pa"),
    "micro": ("µs", "µm", "pg µm²/µs²", "pg/(µm µs²)"),
    "nano": ("ns", "nm", "ag nm²/ns²", "ag/(nm ns²)"),
}


def unit_name(quantity: str, units: str) -> str:
    """The unit of "time", "length", "energy" or "pressure". In lj units it has no name."""
    return _NAMES[units][_QUANTITIES.index(quantity)]


def with_unit(value: float, quantity: str, units: str) -> str:
    """A value to four digits.

    >>> with_unit(-812.345, "pressure", "real")
    '-812.3 atm'
    """
    return f"{value:.4g} {unit_name(quantity, units)}".rstrip()
