"""Energy and force from a table, in the two stages that the manual describes.

Splines through the file's rows give values at evenly spaced points, and those are interpolated during a run.
The energy and the force are interpolated apart, so that neither follows from the other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.curves import Curve, lines, periodic, spline, steps

_TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Tabulated:
    """`file_energy` and `file_force` are the first stage, and `run_energy` and `run_force` the second.

    If `squared`, the second stage is a function of r^2 and holds force / r. `doubts` are splines whose magnitudes
    add up to a bound on what the manual leaves open in `run_force`.
    """

    file_energy: Curve
    file_force: Curve
    run_energy: Curve
    run_force: Curve
    squared: bool = False
    doubts: tuple[Curve, ...] = ()

    def force(self, x: Floats) -> Floats:
        return self.run_force(x * x) * x if self.squared else self.run_force(x)

    def energy(self, x: Array) -> Array:
        """The energy, made so that a complex step finds minus the tabulated force for its slope."""
        real = np.real(x)
        energy = self.run_energy(real * real if self.squared else real)
        return np.asarray(energy - 1j * np.imag(x) * self.force(real)) if np.iscomplexobj(x) else energy

    def force_doubt(self, r: Floats) -> Floats:
        return np.asarray(r * sum(np.abs(doubt(r * r)) for doubt in self.doubts))


def _file_splines(x: Floats, energy: Floats, force: Floats, slopes: Sequence[float] | None) -> tuple[Curve, Curve]:
    ends = slopes or (np.diff(force) / np.diff(x))[[0, -1]].tolist()
    return spline(x, energy, (-force[0], -force[-1])), spline(x, force, ends)


def bonded_table(
    x: Floats, energy: Floats, force: Floats, slopes: Sequence[float] | None, interpolation: str, points: int
) -> Tabulated:
    """For a bond or an angle: points evenly spaced over the file's range."""
    file_energy, file_force = _file_splines(x, energy, force, slopes)
    grid = np.linspace(x[0], x[-1], points)
    if interpolation == "linear":
        return Tabulated(file_energy, file_force, lines(grid, file_energy(grid)), lines(grid, file_force(grid)))
    run_energy, run_force = (
        spline(grid, curve(grid), curve.slope(grid[[0, -1]]).tolist()) for curve in (file_energy, file_force)
    )
    return Tabulated(file_energy, file_force, run_energy, run_force)


def pair_table(
    r: Floats,
    energy: Floats,
    force: Floats,
    slopes: Sequence[float] | None,
    interpolation: str,
    points: int,
    cutoff: float,
) -> Tabulated:
    """For a pair: points evenly spaced in r^2, up to the cutoff. A lookup has the value in the middle of each bin."""
    file_energy, file_force = _file_splines(r, energy, force, slopes)
    grid = np.linspace(r[0] ** 2, cutoff**2, points)
    nodes = np.sqrt((grid[1:] + grid[:-1]) / 2 if interpolation == "lookup" else grid)
    energies, ratios = file_energy(nodes), file_force(nodes) / nodes
    if interpolation != "spline":
        join = steps if interpolation == "lookup" else lines
        return Tabulated(file_energy, file_force, join(grid, energies), join(grid, ratios), squared=True)
    ends = nodes[[0, -1]]
    end_slopes = (file_force.slope(ends) - ratios[[0, -1]]) / (2 * ends**2)
    # The manual does not say what slope this spline has at its ends. Allow any secant within the end interval.
    reaches = np.linspace(0.05, 1, 20)[:, None] * (grid[1] - grid[0]) * [1, -1]
    inner = np.sqrt(ends**2 + reaches)
    secants = (file_force(inner) / inner - ratios[[0, -1]]) / reaches
    first, last = np.abs(secants - end_slopes).max(axis=0)
    return Tabulated(
        file_energy,
        file_force,
        spline(grid, energies, (-ratios[0] / 2, -ratios[-1] / 2)),
        spline(grid, ratios, end_slopes.tolist()),
        squared=True,
        doubts=(spline(grid, 0 * grid, (first, 0)), spline(grid, 0 * grid, (0, last))),
    )


def dihedral_table(phi: Floats, energy: Floats, force: Floats | None, interpolation: str, points: int) -> Tabulated:
    """For a dihedral: points evenly spaced around the circle from 0.

    "linear" joins the file's rows by straight lines too, where the manual speaks of splines. Without forces it takes
    central differences of the energy.
    """
    spacing, cubic = _TURN / points, interpolation == "spline"
    grid = np.linspace(0, _TURN, points, endpoint=False)
    file_energy = periodic(phi, energy, _TURN, cubic=True)
    file_force = file_energy.negative_slope() if force is None else periodic(phi, force, _TURN, cubic=True)
    energies = periodic(phi, energy, _TURN, cubic)(grid)
    run_energy = periodic(grid, energies, _TURN, cubic)
    if force is not None:
        run_force = periodic(grid, periodic(phi, force, _TURN, cubic)(grid), _TURN, cubic)
    elif cubic:
        run_force = run_energy.negative_slope()
    else:
        run_force = periodic(grid, (np.roll(energies, 1) - np.roll(energies, -1)) / (2 * spacing), _TURN, cubic)
    return Tabulated(file_energy, file_force, run_energy, run_force)
