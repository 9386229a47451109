"""The embedded-atom method: E_i = F(sum of rho(r_ij)) + half the sum of phi(r_ij)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.neighbours import Pairs


class Curve:
    """A table from 0 on, as a cubic Hermite spline with slopes from central differences of the fourth order.

    `error` bounds how far another cubic interpolation may be off: by the fourth differences if it `resamples` the
    table on another grid, and by the differences of lower order at the two ends, where each has its own rule.
    """

    def __init__(self, values: Floats, step: float, resamples: bool = False) -> None:
        from scipy.interpolate import CubicHermiteSpline
        from scipy.ndimage import maximum_filter1d

        slopes = np.gradient(values, step)
        slopes[2:-2] = np.convolve(values, [-1, 8, 0, -8, 1], "valid") / (12 * step)
        self.step, self.end = step, step * (len(values) - 1)
        self._spline = CubicHermiteSpline(step * np.arange(len(values)), values, slopes)
        self._errors = maximum_filter1d(np.pad(np.abs(np.diff(values, 4)), 2, "edge"), 7) * resamples
        self._errors[:2] += np.abs(np.diff(values[:5], 2)).max()
        self._errors[-5:] += 2 * np.abs(np.diff(values[-5:])).max()

    def __call__(self, x: Array, order: int = 0) -> Array:
        """The value, or a derivative. Beyond the end it stays as it is there."""
        inside = np.minimum(np.real(x), self.end)
        value = self._spline(inside, order)
        return np.asarray(value + 1j * np.imag(x) * self._spline(inside, order + 1) if np.iscomplexobj(x) else value)

    def error(self, x: Floats, order: int = 0) -> Floats:
        return np.asarray(self._errors[(np.minimum(x, self.end) / self.step).astype(int)] * (2 / self.step) ** order)


def embedded_atoms(
    atoms: Snapshot,
    around: ForceSettings,
    cutoff: float,
    embedding: Mapping[int, Curve],
    density: Mapping[int, Curve],
    pair: Mapping[tuple[int, int], Curve],
) -> Evaluation:
    """The curves are by atom type, and those in `pair` are r phi(r). Other types take no part."""
    tally, cutoffs = Tally(atoms.ids), np.zeros((atoms.ntypes + 1,) * 2)
    cutoffs[np.ix_([*density], [*density])] = cutoff

    def by_types() -> Iterator[tuple[Pairs, int, int]]:
        for pairs, bonds_apart, borderline in listed_pairs(atoms, cutoffs, around, half=True):
            tally.borderline += borderline
            keys = (atoms.types[pairs.i] * len(cutoffs) + atoms.types[pairs.j]) * ~around.unlisted[bonds_apart]
            for key in np.flatnonzero(np.bincount(keys)[1:]) + 1:
                yield pairs[keys == key], int(key // len(cutoffs)), int(key % len(cutoffs))

    rho, rho_error, slope, slope_error = np.zeros((4, len(atoms)))
    for pairs, a, b in by_types():
        for rows, source in ((pairs.i, density[b]), (pairs.j, density[a])):
            np.add.at(rho, rows, source(pairs.r))
            np.add.at(rho_error, rows, source.error(pairs.r))
    for number, curve in embedding.items():
        rows = np.flatnonzero(atoms.types == number)
        if np.any((rho[rows] > curve.end - curve.step) | (rho[rows] < 0)):
            raise NotModelledError("the density at some atom is outside the table of the embedding function")
        slope[rows] = curve(rho[rows], 1)
        slope_error[rows] = curve.error(rho[rows], 1) + np.abs(curve(rho[rows], 2)) * rho_error[rows]
        tally.add_own(rows, curve(rho[rows]))
        tally.allow(
            [rows], curve.error(rho[rows]) + np.abs(slope[rows]) * rho_error[rows], 0 * rho[rows], 0 * rho[rows]
        )
    for pairs, a, b in by_types():
        ends, r, phi = [pairs.i, pairs.j], pairs.r, pair[a, b]
        sources = list(zip(ends, (density[b], density[a]), strict=True))
        tally.add(ends, [pairs.d], [geometry.length([pairs.d], 0)], lambda x, phi=phi: phi(x) / x)
        force_error = phi.error(r, 1) / r + phi.error(r) / r**2
        # The embedding energy has been counted, so only its slope along each pair is added here.
        pull = sum(slope[rows] * source(r, 1) for rows, source in sources)
        tally.add(ends, [pairs.d], [geometry.length([pairs.d], 0)], lambda x, pull=pull: pull * (x - np.real(x)))
        for rows, source in sources:
            force_error += np.abs(slope[rows]) * source.error(r, 1) + slope_error[rows] * np.abs(source(r, 1))
        tally.allow(ends, phi.error(r) / r, force_error, r)
    tally.note("the potential is a table, and the tolerance allows for what two cubic splines through it can differ by")
    return tally.result()
