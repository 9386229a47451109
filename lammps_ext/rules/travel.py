"""How far atoms move in a short time, estimated from one moment."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.freedom import dimension, masses_of
from lammps_ext.styles.view import View

#: Enough to average out thermal motion, and few enough to follow a flow.
_ATOMS_IN_CELL = 50


def distances_travelled(view: View, members: Bools, time: float) -> Floats:
    """How far each of the atoms that `members` marks moves in `time`, relative to those around it.

    An atom keeps its velocity v only until the forces turn it. In an oscillator of frequency w it moves by
    (2 v / w) sin(w t / 2), up to 2 v / w. For each atom type, w^2 is <a^2> / <v^2>. Stiff and random forces raise w,
    so the estimate errs on the short side.
    """
    atoms, forces = view.atoms, view.per_atom("f")
    if atoms.velocities is None or forces is None or not np.isfinite([atoms.positions, atoms.velocities, forces]).all():
        raise NotModelledError("the velocities and forces are not known")
    velocities = _without_flow(atoms.positions[members, : dimension(view)], atoms.velocities[members])
    accelerations = forces[members] / (masses_of(atoms)[members, None] * THERMAL_UNITS[view.units].kinetic)
    speeds, types = np.linalg.norm(velocities, axis=1), atoms.types[members]
    squared_speeds = np.bincount(types, speeds**2)
    squared_accelerations = np.bincount(types, (accelerations**2).sum(axis=1))
    frequencies = np.sqrt(squared_accelerations / np.where(squared_speeds > 0, squared_speeds, np.inf))
    is_turned = frequencies * time > np.pi
    spans = np.where(is_turned, np.pi / np.where(is_turned, frequencies, 1.0), time)
    return np.asarray(speeds * (spans * np.sinc(frequencies * spans / (2 * np.pi)))[types])


def _without_flow(positions: Floats, velocities: Floats) -> Floats:
    """The velocities, less the mean of those in the same cell of a grid."""
    count, dimensions = positions.shape
    divisions = max(round((count / _ATOMS_IN_CELL) ** (1 / dimensions)), 1)
    extent = np.ptp(positions, axis=0)
    fractions = (positions - positions.min(axis=0)) / np.where(extent > 0, extent, 1.0)
    places = np.minimum((fractions * divisions).astype(int), divisions - 1)
    cells = places @ divisions ** np.arange(dimensions)
    sums = np.stack([np.bincount(cells, component) for component in velocities.T], axis=1)
    return np.asarray(velocities - sums[cells] / np.bincount(cells)[cells, None])
