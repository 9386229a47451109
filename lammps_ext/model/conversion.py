"""A snapshot in another unit system."""

from __future__ import annotations

import numpy as np

from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import atomic_units

#: A picosecond. In electron units LAMMPS has velocities in Bohr/fs, whatever its manual says.
_PICOSECOND = {
    "metal": 1,
    "real": 1e3,
    "si": 1e-12,
    "cgs": 1e-12,
    "electron": 1e3,
    "micro": 1e-6,
    "nano": 1e-3,
}
#: A proton's charge, where it is not 1.
_PROTON = {"si": 1.6021765e-19, "cgs": 4.8032044e-10, "micro": 1.6021765e-7}


def _factors(units: str | None) -> dict[str, float]:
    """For each field of a snapshot, the factor from metal units to these."""
    length, energy, mass = atomic_units(units, "a conversion to or from angstroms")
    charge = _PROTON.get(str(units), 1.0)
    return {
        "positions": length,
        "diameters": length,
        "velocities": length / _PICOSECOND[str(units)],
        "forces": energy / length,
        "masses": mass,
        "atom_masses": mass,
        "charges": charge,
        "dipoles": charge * length,
    }


def in_units(atoms: Snapshot, units: str) -> Snapshot:
    """The same system in other units. Its `columns` stay as they are."""
    if atoms.units == units:
        return atoms
    old, new = _factors(atoms.units), _factors(units)
    values = {name: getattr(atoms, name) for name in new}
    changes = {name: value * (new[name] / old[name]) for name, value in values.items() if value is not None}
    box, scale = atoms.box, new["positions"] / old["positions"]
    tilt = None if box.tilt is None else np.multiply(box.tilt, scale)
    scaled = Box(np.multiply(box.lo, scale), np.multiply(box.hi, scale), tilt, box.periodic, box.dimension)
    return atoms.replace(box=scaled, units=units, **changes)
