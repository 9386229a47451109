"""Temperature, the kinetic tensor and pressure. Tensors are in the order xx, yy, zz, xy, xz, yz."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats, dots
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.freedom import degrees_of_freedom, dimension, masses_of
from lammps_ext.styles.recorded import Definition, Recorded
from lammps_ext.styles.view import View

#: The temperature computes that `motion` knows.
TEMPERATURES = ("temp", "temp/partial", "temp/com", "temp/region", "temp/sphere")
#: Within this fraction of the box from a region's surface, rounding may decide on which side an atom is.
_ON_SURFACE = 1e-13


class Motion(NamedTuple):
    """What a temperature compute measures. `tensor` is the sum of m v_a v_b, in energy units.

    Rounding errors are measured against `scale` in the tensor, and against `temperature_scale` in the temperature.
    """

    tensor: Floats
    freedom: float
    temperature: float
    energy: float
    scale: float
    temperature_scale: float = 0.0


def volume(view: View) -> float:
    """The volume of the box, or its area in two dimensions."""
    return float(np.prod(view.atoms.box.lengths[: dimension(view)]))


def velocities_of(atoms: Snapshot) -> Floats:
    if atoms.velocities is None:
        raise NotModelledError("the atoms have no velocities")
    return atoms.velocities


def kinetic_energies(view: View, group: str = "all") -> Floats:
    """m v^2 / 2 of each atom, in energy units, and 0 outside the group."""
    velocities, masses = velocities_of(view.atoms), masses_of(view.atoms) * view.group(group)
    return THERMAL_UNITS[view.units].kinetic * masses * dots(velocities, velocities) / 2


def products(masses: Floats, velocities: Floats) -> Floats:
    """The sum of m v_a v_b."""
    return np.asarray(((masses * velocities.T) @ velocities)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])


def bias(compute: Definition, masses: Floats, velocities: Floats) -> Floats:
    """The part of each velocity that `temp/com` or `temp/partial` leaves out. `masses` are 0 outside its group."""
    if compute.style == "temp/com":
        return np.broadcast_to(masses @ velocities / (masses.sum() or 1), velocities.shape)
    return velocities * (1 - _axes(compute))


def _axes(compute: Definition) -> Floats:
    """1 for each axis along which motion counts, and else 0."""
    return np.array([float(flag) for flag in compute.arguments]) if compute.style == "temp/partial" else np.ones(3)


def _extra(compute: Definition, default: int) -> float:
    return float(compute.modified("extra/dof") or compute.modified("extra") or default)


def freedom_of(view: View, compute: Definition) -> float:
    """The degrees of freedom of `temp`, `temp/com` or `temp/partial`. Those removed are shared among the axes."""
    freedom = degrees_of_freedom(view, compute.group, _extra(compute, dimension(view)))
    return freedom * float(_axes(compute).sum()) / dimension(view) if compute.style == "temp/partial" else freedom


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
    if compute.style not in TEMPERATURES:
        raise NotModelledError(f"the temperature of compute {compute.style} is not modelled")
    units, members, velocities = THERMAL_UNITS[view.units], view.group(compute.group), velocities_of(view.atoms)
    if compute.style == "temp/region":
        members = _in_region(view, compute.arguments[0], members)
    masses = masses_of(view.atoms) * members
    if compute.style == "temp/sphere":
        sums, freedom = _of_spheres(view, compute, masses)
    else:
        sums = products(masses, velocities - bias(compute, masses, velocities))
        if compute.style == "temp/region":  # constraints are not counted
            freedom = dimension(view) * int(members.sum()) - _extra(compute, dimension(view))
        else:
            freedom = freedom_of(view, compute)
    if freedom < 0 and members.any():
        raise NotModelledError(f"compute {compute.id} has {freedom:g} degrees of freedom, which LAMMPS refuses")

    tensor = units.kinetic * sums
    scale = twice = float(tensor[:3].sum())
    if compute.style == "temp/com":  # each term is a thermal velocity times a difference of whole velocities
        whole = units.kinetic * float(products(masses, velocities)[:3].sum())
        scale = max(math.sqrt(twice * whole), math.ulp(whole))
    if freedom <= 0:
        return Motion(tensor, freedom, 0.0, 0.0, scale)
    per_degree = freedom * units.boltzmann
    return Motion(tensor, freedom, twice / per_degree, twice / 2, scale, scale / per_degree)


def _in_region(view: View, name: str, members: Bools) -> Bools:
    if name not in view.script.regions:
        raise NotModelledError(f"there is no region {name}")
    region, positions = view.region(name), view.atoms.positions
    inside = region.contains(positions)
    for nudge in _ON_SURFACE * view.atoms.box.lengths.max() * np.eye(3)[: dimension(view)]:
        if (members & (region.contains(positions + nudge) != region.contains(positions - nudge))).any():
            raise NotModelledError(f"an atom is on the surface of region {name}, where rounding decides")
    return members & inside


def sphere_bias(view: View, name: str) -> Definition:
    """The compute that `temp/sphere` takes its bias from."""
    compute = temperature_compute(view, name)
    if compute.style != "temp/partial":  # with the others, reading the temperature rounds the velocities
        raise NotModelledError(f"the bias of compute {compute.style} is not modelled for spheres")
    return compute


def _of_spheres(view: View, compute: Definition, masses: Floats) -> tuple[Floats, float]:
    """The sum of m v_a v_b + I w_a w_b with I = 2 m r^2 / 5, and the degrees of freedom. Points do not rotate."""
    atoms, members, axes = view.atoms, view.group(compute.group), dimension(view)
    names = [name for name in ("wx", "wy", "wz", "omegax", "omegay", "omegaz") if name in atoms.columns][:3]
    if atoms.diameters is None or len(names) < 3:
        raise NotModelledError("the atoms have no diameters, or no angular velocities")
    sums = products(masses * atoms.diameters**2 / 10, np.column_stack([atoms.columns[name] for name in names]))
    rotations = (3 if axes == 3 else 1) * np.count_nonzero(atoms.diameters[members])
    flow = [sphere_bias(view, name) for name in compute.arguments.after("bias")]
    if compute.arguments.after("dof") == ("rotate",):  # the drift of the whole takes nothing from the rotations
        if degrees_of_freedom(view, compute.group, 0) != axes * members.sum():
            raise NotModelledError("the rotational temperature of constrained atoms is not modelled")
        return sums, rotations - _extra(compute, 0)
    velocities, freedom = velocities_of(atoms), degrees_of_freedom(view, compute.group, _extra(compute, axes))
    if flow:
        velocities = velocities - bias(flow[0], masses, velocities)
        freedom -= float(axes - _axes(flow[0]).sum()) * int(members.sum())
    return sums + products(masses, velocities), freedom + rotations
