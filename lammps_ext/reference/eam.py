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

    At the two ends the differences are of the highest order that fits: the second, and then the first.
    """

    def __init__(self, values: Floats, step: float) -> None:
        from scipy.interpolate import CubicHermiteSpline

        slopes = np.gradient(values, step)
        slopes[2:-2] = np.convolve(values, [-1, 8, 0, -8, 1], "valid") / (12 * step)
        self.step, self.end = step, step * (len(values) - 1)
        self._spline = CubicHermiteSpline(step * np.arange(len(values)), values, slopes)

    def __call__(self, x: Array, order: int = 0) -> Array:
        """The value, or a derivative. Beyond the end it stays as it is there."""
        inside = np.minimum(np.real(x), self.end)
        value = self._spline(inside, order)
        return np.asarray(value + 1j * np.imag(x) * self._spline(inside, order + 1) if np.iscomplexobj(x) else value)


def resampled(values: Floats, step: float, points: Floats) -> Floats:
    """A table at other points, by Lagrange's cubic through the four nearest entries. Beyond its end it stays level."""
    places = np.minimum(points / step, len(values) - 1)
    first, nodes = np.clip(places.astype(int) - 1, 0, len(values) - 4), range(4)
    weights = [np.prod([(places - first - m) / (k - m) for m in nodes if m != k], axis=0) for k in nodes]
    return np.asarray(sum(weights[k] * values[first + k] for k in nodes))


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

    rho, slope = np.zeros((2, len(atoms)))
    for pairs, a, b in by_types():
        for rows, source in ((pairs.i, density[b]), (pairs.j, density[a])):
            np.add.at(rho, rows, source(pairs.r))
    for number, curve in embedding.items():
        rows = np.flatnonzero(atoms.types == number)
        if np.any((rho[rows] > curve.end - curve.step) | (rho[rows] < 0)):
            raise NotModelledError("the density at some atom is outside the table of the embedding function")
        slope[rows] = curve(rho[rows], 1)
        tally.add_own(rows, curve(rho[rows]))
    for pairs, a, b in by_types():
        ends, r, phi = [pairs.i, pairs.j], pairs.r, pair[a, b]
        sources = list(zip(ends, (density[b], density[a]), strict=True))
        tally.add(ends, [pairs.d], [geometry.length([pairs.d], 0)], lambda x, phi=phi: phi(x) / x)
        # The embedding energy has been counted, so only its slope along each pair is added here.
        pull = sum(slope[rows] * source(r, 1) for rows, source in sources)
        tally.add(ends, [pairs.d], [geometry.length([pairs.d], 0)], lambda x, pull=pull: pull * (x - np.real(x)))
    return tally.result()
