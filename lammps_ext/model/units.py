"""LAMMPS's unit systems."""

from __future__ import annotations

from lammps_ext.errors import InputError

UNIT_SYSTEMS = ("lj", "real", "metal", "si", "cgs", "electron", "micro", "nano")

#: kcal/mol in an eV, to the digits with which LAMMPS converts potential files.
_FILE_KCAL_PER_EV = 23.060549


def unit_system(name: str) -> str:
    """`name`, if it is one of LAMMPS's unit systems."""
    if name not in UNIT_SYSTEMS:
        raise InputError(f"unknown units {name!r}; LAMMPS has {', '.join(UNIT_SYSTEMS)}")
    return name


def file_energy_factor(file_units: str | None, units: str | None) -> float:
    """What an energy in a potential file with a UNITS tag is multiplied by in a simulation."""
    if file_units is None or units is None or file_units == units:
        return 1.0
    if {file_units, units} != {"metal", "real"}:
        raise InputError(
            f"the potential is in {file_units} units and the simulation in {units} units; "
            "only metal and real convert into each other"
        )
    return _FILE_KCAL_PER_EV if units == "real" else 1 / _FILE_KCAL_PER_EV
