"""The embedded-atom method: E_i = F(sum of rho(r_ij)) + half the sum of phi(r_ij), and adp's angular terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats, Ints, dots, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Tally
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
        self._cubics = CubicHermiteSpline(step * np.arange(len(values)), values, slopes).c

    def __call__(self, x: Floats) -> tuple[Floats, Floats]:
        """The value and the slope. Beyond the end both stay as they are there."""
        x = np.minimum(x, self.end)
        interval = np.clip((x / self.step).astype(np.int64), 0, self._cubics.shape[1] - 1)
        t = x - interval * self.step
        a, b, c, d = self._cubics.take(interval, axis=1)
        return ((a * t + b) * t + c) * t + d, (3 * a * t + 2 * b) * t + c


def resampled(values: Floats, step: float, points: Floats) -> Floats:
    """A table at other points, by Lagrange's cubic through the four nearest entries. Beyond its end it stays level."""
    places = np.minimum(points / step, len(values) - 1)
    first, nodes = np.clip(places.astype(int) - 1, 0, len(values) - 4), range(4)
    weights = [np.prod([(places - first - m) / (k - m) for m in nodes if m != k], axis=0) for k in nodes]
    return np.asarray(sum(weights[k] * values[first + k] for k in nodes))


PairCurves = Mapping[tuple[int, int], Curve]


@dataclass(frozen=True)
class EamCurves:
    """A potential by atom type. Types without an `embedding` take no part.

    `density` is by the type of the host and then of the source, and `pair` is r phi(r). `dipole` and `quadrupole`
    are adp's u(r) and w(r).
    """

    cutoff: float
    embedding: Mapping[int, Curve]
    density: PairCurves
    pair: PairCurves
    dipole: PairCurves = field(default_factory=dict)
    quadrupole: PairCurves = field(default_factory=dict)


class _Shells:
    """All the neighbours of some host atoms, sorted by host."""

    def __init__(self, pairs: Pairs, types: Ints) -> None:
        self.pairs = pairs
        self._starts = np.flatnonzero(np.diff(pairs.i, prepend=-1))
        self._counts = np.diff(self._starts, append=len(pairs.i))
        self.hosts = pairs.i[self._starts]
        i, j = types[pairs.i], types[pairs.j]
        width = int(j.max()) + 1
        keys = i * width + j
        self._groups = {divmod(int(k), width): np.flatnonzero(keys == k) for k in np.flatnonzero(np.bincount(keys))}

    def along(self, curves: PairCurves) -> tuple[Floats, Floats]:
        """The value and the slope of each pair's curve."""
        value, slope = np.empty((2, len(self.pairs.r)))
        for types, rows in self._groups.items():
            value[rows], slope[rows] = curves[types](self.pairs.r[rows])
        return value, slope

    def total(self, values: Floats) -> Floats:
        """The sum for each host."""
        return np.add.reduceat(values, self._starts)

    def spread(self, values: Floats) -> Floats:
        """Its host's value for each pair."""
        return np.repeat(values, self._counts, axis=0)


def embedded_atoms(atoms: Snapshot, around: ForceSettings, curves: EamCurves, part: int = 0, parts: int = 1) -> Tally:
    """One of `parts` shares of the host atoms. The first has F(0) of them all, since some may have no neighbours."""
    tally = Tally(atoms.ids, around.atom_virials)
    cutoffs, alone = np.zeros((atoms.ntypes + 1,) * 2), np.zeros(atoms.ntypes + 1)
    cutoffs[np.ix_([*curves.embedding], [*curves.embedding])] = curves.cutoff
    for number, curve in curves.embedding.items():
        alone[number] = curve(np.zeros(1))[0][0]
    if part == 0:
        tally.add_own(np.arange(len(atoms)), alone[atoms.types])
    for pairs, bonds_apart, borderline in listed_pairs(atoms, cutoffs, around, part=part, parts=parts):
        tally.borderline += borderline
        pairs = pairs[~around.unlisted[bonds_apart]]
        if not len(pairs.r):
            continue
        shells = _Shells(pairs, atoms.types)
        with np.errstate(all="ignore"):  # NaN is a result like any other: it never agrees
            _add_central(tally, shells, curves, atoms.types[shells.hosts], alone)
            if curves.dipole:
                _add_angular(tally, shells, curves)
    return tally


def _add_central(tally: Tally, shells: _Shells, curves: EamCurves, host_types: Ints, alone: Floats) -> None:
    pairs, r = shells.pairs, shells.pairs.r
    density, density_slope = shells.along(curves.density)
    rho = shells.total(density)
    embedding, embedding_slope = np.zeros((2, len(rho)))
    for number, curve in curves.embedding.items():
        rows = host_types == number
        if np.any((rho[rows] > curve.end - curve.step) | (rho[rows] < 0)):
            raise NotModelledError("the density at some atom is outside the table of the embedding function")
        embedding[rows], embedding_slope[rows] = curve(rho[rows])
    r_phi, r_phi_slope = shells.along(curves.pair)
    half_phi = r_phi / (2 * r)
    size = np.abs(embedding) + np.abs(embedding_slope * rho) + shells.total(np.abs(half_phi))
    tally.add_own(shells.hosts, embedding - alone[host_types] + shells.total(half_phi), size)
    slopes = np.array([shells.spread(embedding_slope) * density_slope, r_phi_slope / (2 * r), -half_phi / r])
    pull = pairs.d * (-slopes.sum(axis=0) / r)[:, None]
    tally.add_forces([pairs.i, pairs.j], [pairs.d], [pull], np.abs(slopes).sum(axis=0))


def _add_angular(tally: Tally, shells: _Shells, curves: EamCurves) -> None:
    """E = (mu^2 + Q^2) / 2, where Q is lambda without its trace. Both vanish in a cubic crystal."""
    pairs, d, r = shells.pairs, shells.pairs.d, shells.pairs.r
    (u, u_slope), (w, w_slope) = shells.along(curves.dipole), shells.along(curves.quadrupole)
    mu = shells.total(u[:, None] * d)
    q = shells.total(np.einsum("na,nb->nab", w[:, None] * d, d))
    q -= np.einsum("naa->n", q)[:, None, None] * np.eye(3) / 3
    tally.add_own(shells.hosts, (dots(mu, mu) + np.einsum("nab,nab->n", q, q)) / 2)
    mu, q_d = shells.spread(mu), np.einsum("nab,nb->na", shells.spread(q), d)
    radial = (u_slope * dots(mu, d) + w_slope * dots(q_d, d)) / r
    gradient = radial[:, None] * d + u[:, None] * mu + 2 * w[:, None] * q_d
    tally.add_forces([pairs.i, pairs.j], [d], [-gradient], norms(gradient))
