"""Temperature, the kinetic tensor and pressure. Tensors are in the order xx, yy, zz, xy, xz, yz."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.freedom import degrees_of_freedom, dimension, masses_of
from lammps_ext.styles.recorded import Definition, Recorded
from lammps_ext.styles.view import View


class Motion(NamedTuple):
    """What a temperature compute measures. `tensor` is the sum of m v_a v_b, in energy units."""

    tensor: Floats
    freedom: float
    temperature: float
    energy: float


def volume(view: View) -> float:
    """The volume of the box, or its area in two dimensions."""
    return float(np.prod(view.atoms.box.lengths[: dimension(view)]))


def kinetic_tensor(view: View, group: str = "all", velocities: Floats | None = None) -> Floats:
    """The sum of m v_a v_b over a group, in energy units. `velocities` (default: the atoms') may lack a bias."""
    velocities = view.atoms.velocities if velocities is None else velocities
    if velocities is None:
        raise NotModelledError("the atoms have no velocities")
    members = view.group(group)
    tensor = (masses_of(view.atoms)[members] * velocities[members].T) @ velocities[members]
    return np.asarray(THERMAL_UNITS[view.units].kinetic * tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])


def pressure_tensor(view: View, tensor: Floats) -> Floats:
    """The pressure from a virial, a kinetic tensor or their sum, in energy units."""
    present = np.array([1, 1, 0, 1, 0, 0]) if dimension(view) == 2 else np.ones(6)
    return np.asarray(present * tensor * THERMAL_UNITS[view.units].pressure / volume(view))


def pressure(view: View, kinetic_energy: float, virial: Floats) -> float:
    """The scalar pressure, from a kinetic energy and a virial in energy units."""
    axes = dimension(view)
    return float(2 * kinetic_energy + virial[:axes].sum()) * THERMAL_UNITS[view.units].pressure / (axes * volume(view))


def temperature_compute(view: View, name: str) -> Definition:
    """The compute of this ID, which may be LAMMPS's own `thermo_temp`."""
    if name in view.script.computes:
        return view.script.computes[name]
    if name != "thermo_temp":
        raise NotModelledError(f"the temperature compute {name} belongs to a fix, and is not modelled")
    compute = Definition(("all", "temp"), id=name)
    compute.modifiers += [Recorded(w[1:]) for w in view.script.kept.get("compute_modify", []) if w[0] == name]
    return compute


def motion(view: View, compute: Definition) -> Motion:
    """What a temperature compute should give. Without any degree of freedom, temperature and energy are 0."""
    if compute.style != "temp":
        raise NotModelledError(f"the temperature of compute {compute.style} is not modelled")
    extra = compute.modified("extra/dof") or compute.modified("extra")
    freedom = degrees_of_freedom(view, compute.group, float(extra) if extra else None)
    tensor = kinetic_tensor(view, compute.group)
    if freedom <= 0:
        return Motion(tensor, freedom, 0.0, 0.0)
    twice = float(tensor[:3].sum())
    return Motion(tensor, freedom, twice / (freedom * THERMAL_UNITS[view.units].boltzmann), twice / 2)
