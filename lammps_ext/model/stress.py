"""The stress tensor in plain units."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats

#: The pascals in each unit that can be asked for.
PASCALS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "kbar": 1e8, "atm": 101325.0}
PASCALS["eV/A^3"] = 1.602176634e11
#: The pascals in the pressure unit of each unit system.
_NATIVE_PASCALS = {"real": 101325.0, "metal": 1e5, "si": 1.0, "cgs": 0.1, "electron": 1.0, "micro": 1e3, "nano": 1e6}
#: Where each entry of the matrix stands in LAMMPS's xx, yy, zz, xy, xz, yz.
_PLACES = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]


def pressure_factor(units: str, unit: str | None, dimension: int = 3) -> float:
    """What a pressure in the unit system `units` is multiplied by to be in `unit`. None leaves it as it is.

    >>> pressure_factor("metal", "GPa")
    0.0001
    """
    if unit is None:
        return 1.0
    if not isinstance(unit, str) or unit not in PASCALS:
        raise InputError(f"the unit must be one of {', '.join(PASCALS)}, or None for the simulation's, not {unit!r}")
    if units == "lj":
        raise InputError(f"a stress in lj units has no value in {unit}: pass unit=None for epsilon / sigma^{dimension}")
    if dimension == 2:
        raise InputError(
            f"in two dimensions a stress is a force per length, and has no value in {unit}: pass unit=None"
        )
    return _NATIVE_PASCALS[units] / PASCALS[unit]


def stress_matrix(pressure: Floats) -> Floats:
    """The 3 x 3 stress, positive in tension, from LAMMPS's six pressures, which are positive in compression."""
    return np.asarray(0.0 - np.asarray(pressure)[_PLACES])
