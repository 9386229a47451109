"""The stress of a live simulation, from the pressure that LAMMPS keeps for its thermo output."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.stress import pressure_factor, stress_matrix
from lammps_ext.session.session import Session

_PRESSURE, _TEMPERATURE = "thermo_press", "thermo_temp"


def require_box(session: Session, quantity: str) -> None:
    if not session.engine.call(Instance.setting, "box_exist"):
        raise InputError(f"there is no {quantity} before the simulation has a box: load a snapshot first")


def live_stress(session: Session, vector_of: Callable[[str], Floats], unit: str | None, kinetic: bool) -> Floats:
    """`vector_of` gives the present vector of a compute.

    A compute of our own would have to be set up anew, which loses the virial that constraints had on the last step.
    """
    require_box(session, "stress")
    box = session.engine.call(current_box)
    factor = pressure_factor(session.state.units, unit, box.dimension)
    if _PRESSURE in session.state.computes:
        raise InputError(f"the stress is read from LAMMPS's own compute {_PRESSURE}, which has been replaced")
    if kinetic:
        return factor * stress_matrix(vector_of(_PRESSURE))
    temperature = _temperature_compute(session)
    pressure = vector_of(_PRESSURE)
    motion = np.array(vector_of(temperature)) * session.engine.call(Instance.value, "nktv2p") / box.volume
    if box.dimension == 2:
        motion[[2, 4, 5]] = 0
    return factor * stress_matrix(pressure - motion)


def _temperature_compute(session: Session) -> str:
    """The compute that gives the thermo pressure its kinetic part."""
    for name, fix in session.state.fixes.items():
        if fix.modified("press") == _PRESSURE and fix.modified("temp"):
            raise InputError(f"fix_modify {name} may have given {_PRESSURE} another kinetic part: use compute.Pressure")
    return session.state.pressure_temperatures.get(_PRESSURE, _TEMPERATURE)
