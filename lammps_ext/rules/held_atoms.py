"""Which velocities take no part in the thermal motion, and what a temperature compute makes of the velocities."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.styles.freedom import dimension, masses_of
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import View

#: Fixes that move atoms whatever the forces on them.
_PRESCRIBING = ("move", "nve/noforce", "nve/asphere/noforce")
_REMOVING_FORCE = ("setforce", "freeze", "lineforce", "planeforce")


def velocities_of(view: View) -> Floats:
    """A column for each dimension."""
    if view.atoms.velocities is None:
        raise NotModelledError("the atoms have no velocities")
    return view.atoms.velocities[:, : dimension(view)]


def in_rigid_bodies(view: View) -> Bools:
    inside = np.zeros(len(view.atoms), bool)
    for fix in view.script.fixes.values():
        if fix.style.startswith(("rigid", "poems")):
            inside |= view.group(fix.group)
    return inside


def may_hold_atoms(view: View, group: str) -> bool:
    """False if the commands alone show that every atom of a group moves freely."""
    fixes = view.script.fixes.values()
    if any(fix.style in (*_PRESCRIBING, *_REMOVING_FORCE) for fix in fixes):
        return True
    return not any(_integrates(fix) and fix.group in ("all", group) for fix in fixes)


def held_components(view: View) -> Bools:
    """Which components of `velocities_of` do not respond to forces, at the end of a run."""
    velocities = velocities_of(view)
    free, stopped = np.zeros(velocities.shape, bool), np.zeros(velocities.shape, bool)
    for fix in view.script.fixes.values():
        if fix.style in _PRESCRIBING:
            free[view.group(fix.group)] |= _left_free(fix)[: velocities.shape[1]]
        elif _integrates(fix):
            free[view.group(fix.group)] = True
        elif fix.style in _REMOVING_FORCE and (members := view.group(fix.group)).any():
            # A region, a NULL or a later fix may leave a force, so it is the velocities that decide.
            own = velocities[members]
            stopped[members] |= (own == 0) | _travel_together(fix, own)
    return (~free | stopped) & ~in_rigid_bodies(view)[:, None]


def has_travelling_wall(view: View) -> bool:
    """Whether atoms of a `fix setforce` travel together."""
    walls = [(fix, view.group(fix.group)) for fix in view.script.fixes.values() if fix.style == "setforce"]
    return any(_travel_together(fix, velocities_of(view)[wall]).any() for fix, wall in walls if wall.any())


def _travel_together(fix: Definition, velocities: Floats) -> Bools:
    """Which of the velocity components of a fix's atoms are not 0, and not the atom's own.

    They are the same for the whole group or, where the force is set, for a part of it such as one of two walls.
    """
    as_one = (np.ptp(velocities, axis=0) < 1e-12 * np.abs(velocities).max(axis=0)) & (len(velocities) > 1)
    together = np.tile(as_one, (len(velocities), 1))
    for axis, column in enumerate(velocities.T):
        if fix.style == "setforce" and fix.arguments[axis] != "NULL":
            _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
            together[:, axis] |= (counts[which] > 1) & (column != 0)
    return together


def _integrates(fix: Definition) -> bool:
    return has_trait("fix", fix.style, Trait.INTEGRATES) or fix.style == "srd"


def _left_free(fix: Definition) -> Bools:
    """`fix move` integrates in the ordinary way along an axis that is NULL."""
    kind, *values = fix.arguments or ("",)
    is_null = np.array([word == "NULL" for word in values])
    if kind in ("linear", "wiggle"):
        return is_null[:3]
    return is_null[:3] & is_null[3:6] if kind == "variable" else np.zeros(3, bool)


def counted_axes(view: View, compute: Definition) -> Bools:
    """The axes along which a temperature compute measures."""
    flags = compute.arguments if compute.style == "temp/partial" else ("1", "1", "1")
    return np.array([flag != "0" for flag in flags[: dimension(view)]])


def counted_velocities(view: View, compute: Definition) -> Floats:
    """The velocities without the bias of `temp/com` or `temp/partial`, and 0 outside the compute's group."""
    members, velocities = view.group(compute.group), velocities_of(view)
    if compute.style == "temp/com" and members.any():
        velocities = velocities - np.average(velocities[members], axis=0, weights=masses_of(view.atoms)[members])
    return np.asarray(velocities * members[:, None] * counted_axes(view, compute))
