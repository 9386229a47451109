"""LAMMPS's unit systems."""

from __future__ import annotations

from typing import NamedTuple

from lammps_ext.errors import InputError

UNIT_SYSTEMS = ("lj", "real", "metal", "si", "cgs", "electron", "micro", "nano")

#: The skin of the neighbour list, unless a `neighbor` command sets it.
DEFAULT_SKINS = {
    "lj": 0.3,
    "real": 2.0,
    "metal": 2.0,
    "si": 0.001,
    "cgs": 0.1,
    "electron": 2.0,
    "micro": 0.1,
    "nano": 0.1,
}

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


class AtomicUnits(NamedTuple):
    """An Angstrom, an eV and an atomic mass unit in some unit system."""

    angstrom: float
    electronvolt: float
    dalton: float


#: Lengths and energies have the digits that LAMMPS's own presets turn out to use, which predate today's constants.
_ATOMIC = {
    "metal": AtomicUnits(1.0, 1.0, 1.0),
    "real": AtomicUnits(1.0, 23.06054966, 1.0),
    "si": AtomicUnits(1e-10, 1.6021765e-19, 1.66053907e-27),
    "cgs": AtomicUnits(1e-8, 1.6021765e-12, 1.66053907e-24),
    "electron": AtomicUnits(1.88972612, 0.03674932248, 1.0),
    "micro": AtomicUnits(1e-4, 1.6021765e-4, 1.66053907e-12),
    "nano": AtomicUnits(0.1, 160.21765, 1.66053907e-6),
}


def atomic_units(units: str | None, user: str) -> AtomicUnits:
    """The conversions for a unit system. `user` names what needs them, for the error."""
    if units is None:
        raise InputError(f"{user} needs to know the units: give the snapshot some, as in atoms.replace(units='metal')")
    if unit_system(units) == "lj":
        raise InputError(f"{user} does not work in lj units: use one of {', '.join(_ATOMIC)}")
    return _ATOMIC[units]


#: 1 / (4 pi epsilon_0), to LAMMPS's digits.
_COULOMB = {"real": 332.06371, "metal": 14.399645, "si": 8.9876e9, "micro": 8.987556e6, "nano": 230.7078669}


def coulomb_constant(units: str | None) -> float:
    if units is None:
        raise InputError("a Coulomb term needs the units: give the snapshot some, as in atoms.replace(units='real')")
    return _COULOMB.get(unit_system(units), 1.0)


class ThermalUnits(NamedTuple):
    """Boltzmann's constant, and the factors from m v^2 to energy, from E / V to pressure and from m / V to density."""

    boltzmann: float
    kinetic: float = 1.0
    pressure: float = 1.0
    density: float = 1.0
    #: From F t / m to velocity, where LAMMPS's is not 1 / `kinetic` to the last digit.
    kick: float | None = None

    @property
    def inertial(self) -> float:
        """The factor from m dv/dt to force."""
        return self.kinetic if self.kick is None else 1 / self.kick


#: To LAMMPS's digits, which predate today's constants.
THERMAL_UNITS = {
    "lj": ThermalUnits(1.0),
    "real": ThermalUnits(0.0019872067, 48.88821291**2, 68568.415, 1 / 0.602214129),
    "metal": ThermalUnits(8.617343e-5, 1.0364269e-4, 1.6021765e6, 1 / 0.602214129),
    "si": ThermalUnits(1.3806504e-23),
    "cgs": ThermalUnits(1.3806504e-16),
    "electron": ThermalUnits(3.16681534e-6, 1.06657236, 2.94210108e13, kick=0.937582899),
    "micro": ThermalUnits(1.3806504e-8),
    "nano": ThermalUnits(0.013806504),
}
