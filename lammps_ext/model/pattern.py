"""A diffraction pattern, and what is read off it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints, norms


class Peak(NamedTuple):
    """A reflection: its spacing d = 1 / |K|, its intensity, K, and its indices on the mesh."""

    d: float
    intensity: float
    k: tuple[float, ...]
    node: tuple[int, ...]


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

    def radial_profile(self, bins: int = 200) -> Profile:
        """The intensity against |K|, without the direct beam."""
        if not 1 <= bins <= 1_000_000:
            raise InputError(f"a profile needs 1 to 1,000,000 bins, not {bins}")
        scattered = self.indices.any(axis=1)
        lengths = norms(self.k[scattered])
        nodes, edges = np.histogram(lengths, bins, (0, self.kmax))
        sums, _ = np.histogram(lengths, bins, (0, self.kmax), weights=self.intensity[scattered])
        return Profile((edges[1:] + edges[:-1]) / 2, sums / np.maximum(nodes, 1), nodes)

    def peaks(self, threshold: float = 1e-3, most: int = 1000) -> list[Peak]:
        """The nodes that outshine those around them, strongest first, down to `threshold` times the strongest.

        The direct beam is left out. On a mesh coarser than 0.1 per Angstrom, every node is a reflection of its own.
        """
        from scipy.spatial import cKDTree

        scattered = np.asarray(self.indices.any(axis=1))
        floor = max(threshold * self.intensity[scattered].max(initial=0), 1e-16 * self.intensity.max(initial=0))
        bright = np.flatnonzero(self.intensity > floor)
        bright = bright[np.argsort(-self.intensity[bright], kind="stable")[: 200 * most]]
        reach = min(1.8 * float(norms(self.basis).max()), 0.1)
        near = cKDTree(self.indices[bright] @ self.basis).query_pairs(reach, output_type="ndarray")
        tops = np.delete(bright, near.max(axis=1))
        found = [(self.indices[row] @ self.basis, row) for row in tops[scattered[tops]][:most]]
        return [
            Peak(
                1 / float(np.linalg.norm(k)),
                float(self.intensity[row]),
                tuple(k.tolist()),
                tuple(self.indices[row].tolist()),
            )
            for k, row in found
        ]
