"""Tell the reflections in a diffraction pattern from shape fringes and speckle."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from lammps_ext.model.arrays import Array, Bools, Floats, Ints, norms

#: Nodes further apart than this, in 1/Angstrom, are reflections of their own, not samples of one peak.
COARSE = 0.1
#: A sharp node has no neighbour with more than this share of its intensity.
_SHARP = 0.02
#: A flat facet gives the strongest fringes: 0.13 (w / r)^2 of a peak of the width w, at the distance r. The bound
#: is four times that, since fringes of two peaks can add and the mesh can miss a peak's top.
_FRINGE, _BRIGHTEST_FRINGE, _FRINGE_REACH = 0.5, 0.25, 0.5
#: Speckle is distributed exponentially. One pattern in exp(this) has a speck that passes for a reflection.
_SPECKLE_MARGIN = 7.0
_SHELL, _FEWEST_IN_SHELL = 0.02, 100
_STEPS = np.array([step for step in itertools.product((-1, 0, 1), repeat=3) if any(step)])


class Spots(NamedTuple):
    """Reflections, strongest first: the `rows` of their brightest nodes, their `centres` between the nodes, and
    their full `widths` at half height, which are 0 for the sharp reflections of a periodic crystal."""

    rows: Ints
    centres: Floats
    widths: Floats


class Nodes:
    """The intensities on a mesh, with the way from each node to its neighbours."""

    def __init__(self, indices: Array, basis: Floats, intensity: Floats, zone: tuple[float, ...] | None) -> None:
        self.indices, self.basis, self.intensity = indices, basis, intensity
        self.beam = np.zeros(3) if zone is None else np.array(zone) / np.linalg.norm(zone)
        self.lengths = norms(indices @ basis)
        #: The distance between nodes, as the detector sees it.
        self.spacing = float(norms(self.across(basis)).max())
        self.steps = _STEPS[norms(_STEPS @ basis) <= COARSE]
        side = 2 * int(np.abs(indices).max(initial=0)) + 3
        self._strides = np.array([1, side, side * side])
        self._keys = indices @ self._strides
        self._order = np.argsort(self._keys, kind="stable")

    def across(self, k: Floats) -> Floats:
        """The vectors without their parts along the beam."""
        return np.asarray(k - np.outer(k @ self.beam, self.beam))

    def beside(self, rows: Ints, step: Ints) -> Floats:
        """The intensities a step away from these rows, and 0 where there is no node."""
        keys = self._keys[rows] + step @ self._strides
        found = self._order.take(np.searchsorted(self._keys, keys, sorter=self._order), mode="clip")
        return np.where(self._keys[found] == keys, self.intensity[found], 0.0)

    def outshine(self, rows: Ints, share: float = 1.0) -> Ints:
        """Those of the rows whose neighbours all have less than `share` of their intensity. A tie has one winner."""
        for step in self.steps:
            beats = np.less_equal if step @ self._strides > 0 else np.less
            rows = rows[beats(self.beside(rows, step), share * self.intensity[rows])]
        return rows

    def sharp(self, floor: float) -> Ints:
        """The rows of the reflections that are one node wide, and brighter than `floor`."""
        return self.outshine(np.flatnonzero(self.intensity > floor), _SHARP)

    def widths(self, rows: Ints) -> Floats:
        """The full width at half height across the beam, in the direction where it is largest."""
        widths = np.zeros(len(rows))
        broad = np.flatnonzero(np.isin(rows, self.outshine(rows, _SHARP), invert=True))
        for step, stride in zip(self.steps, norms(self.across(self.steps @ self.basis)), strict=True):
            going, count = broad, 1
            while len(going):
                widths[going] = np.maximum(widths[going], (2 * count - 1) * stride)
                going = going[self.beside(rows[going], count * step) > self.intensity[rows[going]] / 2]
                count += 1
        return widths

    def centres(self, rows: Ints) -> Floats:
        """The centre of each node and its neighbours, weighted by intensity."""
        weights = np.array([self.beside(rows, step) for step in self.steps])
        weights = weights.reshape(len(self.steps), len(rows)).T
        shifts = weights @ self.steps / (self.intensity[rows] + weights.sum(axis=1))[:, None]
        return np.asarray((self.indices[rows] + shifts) @ self.basis)

    def speckle(self, rows: Ints) -> Floats:
        """The intensity that the diffuse scattering at each row's |K| can reach by chance."""
        if not len(self.steps) or len(self.lengths) < _FEWEST_IN_SHELL:
            return np.zeros(len(rows))
        order = np.argsort(self.lengths)
        shells, shell_of_row = np.unique(np.rint(2 * self.lengths[rows] / _SHELL) * _SHELL / 2, return_inverse=True)
        starts, ends = np.searchsorted(self.lengths[order], [shells - _SHELL / 2, shells + _SHELL / 2])
        more = np.maximum(_FEWEST_IN_SHELL - (ends - starts), 0) // 2
        medians = [
            np.median(self.intensity[order[max(start, 0) : end]])
            for start, end in zip(starts - more, ends + more, strict=True)
        ]
        means = np.array(medians)[shell_of_row] / np.log(2)
        return np.asarray(means * (np.log(len(order)) + _SPECKLE_MARGIN))

    def fringes(self, rows: Ints, widths: Floats) -> Bools:
        """Which of the maxima, strongest first, are no brighter than the tail of a stronger one can be."""
        k, heights = self.indices[rows] @ self.basis, self.intensity[rows]
        fringe = np.zeros(len(rows), bool)
        for source in np.flatnonzero(widths):
            if not fringe[source]:
                weaker = slice(source + 1, None)
                distances = norms(k[weaker] - k[source])
                tail = np.minimum(_FRINGE * (widths[source] / distances) ** 2, _BRIGHTEST_FRINGE) * heights[source]
                on_top = self.across(k[weaker] - k[source])
                fringe[weaker] |= (distances < _FRINGE_REACH) & (heights[weaker] < tail)
                fringe[weaker] |= (norms(on_top) < widths[source] / 2) & (distances < COARSE)
        return fringe & (widths > 0)

    def spots(self, threshold: float, most: int, kmax: float, raw: bool = False) -> Spots:
        """The reflections down to `threshold` times the strongest. With `raw`, all maxima but the direct beam."""
        rows = self.outshine(np.flatnonzero(self.intensity > 1e-16 * self.intensity.max(initial=0)))
        if not raw:
            rows = rows[(self.intensity[rows] > self.speckle(rows)) | (self.lengths[rows] == 0)]
        rows = rows[np.argsort(-self.intensity[rows], kind="stable")[: max(10 * most, 10_000)]]
        widths = self.widths(rows)
        keep = self.lengths[rows] > 0
        if not raw:
            keep &= ~self.fringes(rows, widths)
            keep &= self.lengths[rows] + np.minimum(widths, self.spacing) <= kmax  # else its top may lie beyond
        keep &= self.intensity[rows] > threshold * self.intensity[rows[keep]].max(initial=0)
        rows, widths = rows[keep][:most], widths[keep][:most]
        centres = self.centres(rows)
        # The Ewald sphere cuts a broad reflection off its centre, which is in the plane across the beam.
        drawn_out = (np.abs(centres @ self.beam) < 2 * widths)[:, None]
        return Spots(rows, np.where(drawn_out, self.across(centres), centres), widths)
