"""A diffraction pattern, and what is read off it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints, norms
from lammps_ext.model.indexing import TOLERANCE, Hkl, LatticeLike, UnitCell, recognise, unit_cell
from lammps_ext.model.spots import COARSE, Nodes, Spots

_THRESHOLD, _MOST = 1e-3, 1000
#: Spots are those of one crystal if one orientation explains this share of the intensity that the lattice can.
_ONE_CRYSTAL = 0.9
#: The profile in which rings are sought: its bins, and the least smoothing of a halo in 1/Angstrom.
_FINE_BINS, _HALO = 1000, 0.02


class _PeakFields(NamedTuple):
    d: float
    intensity: float
    k: tuple[float, ...]
    node: tuple[int, ...]


class Peak(_PeakFields):
    """A reflection at its brightest node: the tuple of d = 1 / |K|, the intensity, K, and the indices on the mesh.

    Where the lattice is known, `families` has the planes of that spacing: one, or several that coincide. A spot
    of a single crystal also has its signed indices, `hkl`.
    """

    hkl: Hkl | None = None
    families: tuple[Hkl, ...] = ()

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, hkl={self.hkl}, families={self.families})"


class Ring(NamedTuple):
    """The reflections of one spacing `d` in Angstroms, or a halo of a glass, and its `families` of planes if known."""

    d: float
    families: tuple[Hkl, ...] = ()


class Profile(NamedTuple):
    """For shells around the middles `k`: the mean intensity of their nodes (0 if there is none), and their number."""

    k: Floats
    intensity: Floats
    nodes: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """The `intensity` at the nodes `k` = `indices` @ `basis`, in LAMMPS's order: h fastest and l slowest.

    `zone` is the beam's direction, or None for the whole sphere. An average has the number of its `frames`; a single
    frame has its `amplitude` too, unless LAMMPS computed it.
    """

    indices: Array
    basis: Floats
    intensity: Floats
    kmax: float
    zone: tuple[float, ...] | None = None
    frames: int = 1
    amplitude: Array | None = field(default=None)

    def __len__(self) -> int:
        return len(self.indices)

    def __repr__(self) -> str:
        where = "the whole sphere" if self.zone is None else f"the zone [{' '.join(f'{z:g}' for z in self.zone)}]"
        return f"<Pattern of {len(self):,} nodes for {where}, |K| < {self.kmax:g}, from {self.frames} frame(s)>"

    @cached_property
    def k(self) -> Floats:
        return np.asarray(self.indices @ self.basis)

    @cached_property
    def nodes(self) -> Nodes:
        """The mesh, with the way from each node to its neighbours."""
        return Nodes(self.indices, self.basis, self.intensity, self.zone)

    @cached_property
    def spots(self) -> Spots:
        """The centres and widths of `peaks()`."""
        return self.nodes.spots(_THRESHOLD, _MOST, self.kmax)

    @property
    def sharp(self) -> bool:
        """Whether most of the reflections' intensity is in single nodes, as for a periodic crystal."""
        heights = self.intensity[self.spots.rows]
        return bool(heights[self.spots.widths == 0].sum() > heights.sum() / 2)

    def radial_profile(self, bins: int = 200, smoothing: float = 0.0) -> Profile:
        """The intensity against |K|, without the node K = 0.

        `smoothing` is the standard deviation, in 1/Angstrom, of a Gaussian that weighs the nodes around each shell.
        """
        if not 1 <= bins <= 1_000_000:
            raise InputError(f"a profile needs 1 to 1,000,000 bins, not {bins}")
        if not 0 <= smoothing <= self.kmax:
            raise InputError(f"the smoothing must be between 0 and kmax, not {smoothing}")
        scattered = self.indices.any(axis=1)
        lengths = norms(self.k[scattered])
        nodes, edges = np.histogram(lengths, bins, (0, self.kmax))
        sums, _ = np.histogram(lengths, bins, (0, self.kmax), weights=self.intensity[scattered])
        weights = nodes.astype(float)
        if smoothing:
            from scipy.ndimage import gaussian_filter1d

            sums, weights = gaussian_filter1d([sums, weights], smoothing * bins / self.kmax, mode="constant")
        return Profile((edges[1:] + edges[:-1]) / 2, sums / np.where(weights > 0, weights, 1), nodes)

    @property
    def resolution(self) -> float:
        """The smoothing, in 1/Angstrom, that hides the mesh and the speckle in a profile but keeps its rings."""
        if self.sharp:
            return 0.0
        if not len(self.spots.rows):
            return min(max(self.nodes.spacing / 2, _HALO), self.kmax)
        return min(max(self.nodes.spacing / 2.5, self._spot_width / 5), self.kmax)

    @property
    def _spot_width(self) -> float:
        return float(np.median(self.spots.widths[:20]))

    @cached_property
    def beam_radius(self) -> float:
        """The |K| up to which the direct beam and its fringes outshine the rest. It is 0 for a periodic crystal."""
        from scipy.ndimage import maximum_filter1d

        width = float(self.nodes.widths(np.flatnonzero(self.nodes.lengths == 0)).max(initial=0))
        if not width:
            return 0.0
        k, intensity, _ = self.radial_profile(_FINE_BINS, self.resolution)
        # Fringes are about as far apart as the beam is wide, so their envelope falls until the first ring begins.
        envelope = maximum_filter1d(intensity, int(2 * width * _FINE_BINS / self.kmax) + 1)
        rising = (envelope > 1.5 * np.minimum.accumulate(envelope)) & (k > width)
        if len(self.spots.rows):  # the haze around a cluster of particles does not fall steadily
            rising = k > 0.75 * norms(self.spots.centres).min()
        return float(k[envelope[: rising.argmax() + 1 if rising.any() else None].argmin()])

    def peaks(
        self, threshold: float = _THRESHOLD, most: int = _MOST, lattice: LatticeLike | None = None, raw: bool = False
    ) -> list[Peak]:
        """The reflections, strongest first, down to `threshold` times the strongest.

        A reflection outshines the nodes around it, the speckle at its |K|, and the shape fringes that the direct
        beam or a stronger reflection can have there. A glass has none. `raw` keeps fringes and speckle. On a mesh
        coarser than 0.1 per Angstrom, every node is a reflection of its own.

        `lattice`, such as "fcc 3.52", gives the peaks their indices. The default is the recognised `lattice`.
        """
        usual = (threshold, most, raw) == (_THRESHOLD, _MOST, False)
        spots = self.spots if usual else self.nodes.spots(threshold, most, self.kmax, raw)
        vectors = self.indices[spots.rows] @ self.basis
        peaks = [
            Peak(
                1 / float(np.linalg.norm(k)),
                float(self.intensity[row]),
                tuple(k.tolist()),
                tuple(self.indices[row].tolist()),
            )
            for k, row in zip(vectors, spots.rows, strict=True)
        ]
        cell = self.cell(lattice)
        if cell is None or not peaks:
            return peaks
        lengths = norms(spots.centres)
        tolerances = TOLERANCE + self._uncertainty(spots) / lengths
        families = cell.index_spacings(1 / lengths, tolerances)
        signed = cell.index_vectors(spots.centres, tolerances + TOLERANCE)
        heights = self.intensity[spots.rows]
        explained, possible = (heights[[bool(entry) for entry in found]].sum() for found in (signed, families))
        for peak, hkl, family in zip(peaks, signed, families, strict=True):
            peak.families = family
            if hkl and family and explained >= _ONE_CRYSTAL * possible:
                peak.hkl, peak.families = hkl, (cell.family(hkl),)
        return peaks

    def _uncertainty(self, spots: Spots) -> Floats:
        """How far the centre of each spot may be from its reflection, in 1/Angstrom."""
        return np.where(spots.widths > 0, min(self.nodes.spacing, COARSE) / 3, 0.0)

    def rings(self, lattice: LatticeLike | None = None) -> list[Ring]:
        """One entry for each spacing, from the centre outward. Those of a glass are its halos, and have no indices."""
        cell, lengths = self.cell(lattice), self._ring_radii
        if cell is None or not len(self.spots.rows):
            return [Ring(1 / length) for length in lengths.tolist()]
        tolerances = TOLERANCE + self._uncertainty(self.spots).max() / lengths
        return list(map(Ring, (1 / lengths).tolist(), cell.index_spacings(1 / lengths, tolerances)))

    @cached_property
    def _ring_radii(self) -> Floats:
        """From the spots where they stand apart, and from the profile where they are many or there are none."""
        lengths, heights = norms(self.spots.centres), self.intensity[self.spots.rows]
        if not self.sharp and not self.is_net:
            return self._profile_maxima()
        order = np.argsort(lengths)
        reach = 0.002 * lengths + 1.5 * self._uncertainty(self.spots) + self.spots.widths / 5
        rings = np.split(order, np.flatnonzero(np.diff(lengths[order]) > reach[order][1:]) + 1)
        return np.array([np.average(lengths[ring], weights=heights[ring]) for ring in rings])

    @cached_property
    def is_net(self) -> bool:
        """Whether the spots are those of a crystal or two: sums of two of the strongest are spots again."""
        from scipy.spatial import cKDTree

        centres = self.spots.centres
        sums = (centres[:8, None] + centres[:8]).reshape(-1, 3)
        sums = sums[(norms(sums) > COARSE) & (norms(sums) < norms(centres).max(initial=0) + 0.01)]
        return len(sums) > 0 and bool(np.mean(cKDTree(centres).query(sums)[0] < self.nodes.spacing + 0.005) > 0.4)

    def _profile_maxima(self) -> Floats:
        from scipy.signal import find_peaks

        k, intensity, nodes = self.radial_profile(_FINE_BINS, self.resolution)
        window = np.ones(min(int(3 * self.resolution * _FINE_BINS / self.kmax) + 1, _FINE_BINS))
        noise = np.maximum(np.convolve(nodes, window, "same"), 1) ** -0.5  # of speckle, as a share
        beyond = k > self.beam_radius
        k, intensity, noise = k[beyond], intensity[beyond], noise[beyond]
        tops, found = find_peaks(intensity, prominence=0.005 * intensity.max(initial=0))
        has_spots = (np.abs(k[tops, None] - norms(self.spots.centres)) < 2 * self.resolution).any(axis=1)
        least = np.where(has_spots, 0.1, np.clip(8 * noise[tops], 0.15, 0.9))
        return np.asarray(k[tops[found["prominences"] > least * intensity[tops]]])

    @cached_property
    def lattice(self) -> UnitCell | None:
        """The cubic or hexagonal close-packed lattice that the reflections show, if exactly one fits them."""
        if not len(self.spots.rows) or not len(self._ring_radii):
            return None
        spacings = 1 / self._ring_radii
        tolerance = TOLERANCE / 2 + float(self._uncertainty(self.spots).max() * spacings[0]) / 2
        if self.is_net:
            return recognise(spacings, tolerance, self.spots.centres)
        return recognise(spacings, tolerance, blend=1.5 * self._spot_width)

    def cell(self, lattice: LatticeLike | None = None) -> UnitCell | None:
        """The cell of the given lattice, or else the recognised one."""
        return self.lattice if lattice is None else unit_cell(lattice)
