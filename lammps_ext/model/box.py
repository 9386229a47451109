"""The simulation box."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints, dots, floats

Triple = tuple[float, float, float]


@dataclass(frozen=True, init=False)
class Box:
    """A box as LAMMPS states it: the bounds, and the tilts (xy, xz, yz) if it is triclinic.

    >>> Box([0, 0, 0], [2, 3, 4], tilt=[1, 0, 0]).vectors.tolist()
    [[2.0, 0.0, 0.0], [1.0, 3.0, 0.0], [0.0, 0.0, 4.0]]
    """

    lo: Triple
    hi: Triple
    tilt: Triple | None
    periodic: tuple[bool, bool, bool]
    dimension: int

    def __init__(
        self,
        lo: ArrayLike,
        hi: ArrayLike,
        tilt: ArrayLike | None = None,
        periodic: ArrayLike = True,
        dimension: int = 3,
    ) -> None:
        fields = {
            "lo": _triple("lo", lo),
            "hi": _triple("hi", hi),
            "tilt": None if tilt is None else _triple("tilt", tilt),
            "periodic": tuple(np.broadcast_to(np.asarray(periodic, dtype=bool), 3).tolist()),
            "dimension": dimension,
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        if not np.all(self.lengths > 0):
            raise InputError(f"a box needs hi above lo on each axis, not lo = {self.lo} and hi = {self.hi}")
        if dimension not in (2, 3):
            raise InputError(f"a box has 2 or 3 dimensions, not {dimension}")

    @classmethod
    def from_vectors(
        cls, vectors: ArrayLike, origin: ArrayLike = (0, 0, 0), periodic: ArrayLike = True
    ) -> tuple[Box, Floats]:
        """The box of any three edge vectors (rows), and the matrix that turns positions into its frame.

        LAMMPS wants the first edge along x and the second in the xy plane, and turns the box about its origin: use
        `(positions - origin) @ rotation + origin`.
        """
        edges = floats("vectors", vectors, (3, 3))
        if not np.linalg.det(edges) > 0:
            raise InputError("the edges of a box must be right-handed and must not lie in one plane")
        rotation = np.eye(3)
        if np.any(np.triu(edges, 1)) or np.any(np.diag(edges) <= 0):
            rotation, upper = np.linalg.qr(edges.T)
            rotation = rotation * np.sign(np.diag(upper))
            edges = edges @ rotation
        lo = floats("origin", origin, (3,))
        tilt = edges[[1, 2, 2], [0, 0, 1]]
        return cls(lo, lo + np.diag(edges), tilt if tilt.any() else None, periodic), rotation

    @property
    def lengths(self) -> Floats:
        """hi - lo on each axis."""
        return np.subtract(self.hi, self.lo)

    @property
    def triclinic(self) -> bool:
        return self.tilt is not None

    @property
    def vectors(self) -> Floats:
        """The three edges, one a row."""
        edges = np.diag(self.lengths)
        edges[[1, 2, 2], [0, 0, 1]] = self.tilt or 0.0
        return edges

    @property
    def volume(self) -> float:
        """The volume, or the area in two dimensions."""
        return float(np.prod(self.lengths[: self.dimension]))

    @property
    def widths(self) -> Floats:
        """The distance between each pair of opposite faces."""
        return np.asarray(1 / np.linalg.norm(np.linalg.inv(self.vectors), axis=0), dtype=np.float64)

    @property
    def repeats(self) -> tuple[bool, bool, bool]:
        """The axes along which atoms have images: the periodic ones, but never z in two dimensions."""
        return self.periodic[0], self.periodic[1], self.periodic[2] and self.dimension == 3

    def fractional(self, positions: Floats) -> Floats:
        """Positions in units of the edges, from 0 to 1 inside the box."""
        return (positions - self.lo) @ np.linalg.inv(self.vectors)

    def wrap(self, positions: Floats) -> tuple[Floats, Ints]:
        """Positions moved into the box along the periodic axes, and the images that undo the move."""
        images = (np.floor(self.fractional(positions)) * self.repeats).astype(np.int64)
        return positions - images @ self.vectors, images

    def minimum_image(self, vectors: Floats) -> Floats:
        """The shortest periodic copy of each difference vector."""
        edges = self.vectors
        best: Floats = vectors - (np.rint(vectors @ np.linalg.inv(edges)) * self.repeats) @ edges
        # In a tilted box, rounding is only sure to find the shortest copy within half the smallest width.
        unsure = np.flatnonzero(dots(best, best) > ((self.widths.min() / 2) ** 2 if self.triclinic else np.inf))
        if len(unsure):
            start = best[unsure]
            for shift in itertools.product(*[range(-2, 3) if p else [0] for p in self.repeats]):
                trial = start + np.array(shift) @ edges
                shorter = dots(trial, trial) < dots(best[unsure], best[unsure])
                best[unsure[shorter]] = trial[shorter]
        return best

    def enclosing(self, positions: Floats) -> Box:
        """This box, grown along its non-periodic edges until it holds all the positions."""
        if all(self.periodic) or not len(positions):
            return self
        fractions = self.fractional(positions)
        grow = ~np.array(self.periodic) & ((fractions.min(axis=0) < 1e-9) | (fractions.max(axis=0) > 1 - 1e-9))
        if not grow.any():
            return self
        low = np.where(grow, np.minimum(fractions.min(axis=0) - 1e-3, 0), 0)
        high = np.where(grow, np.maximum(fractions.max(axis=0) + 1e-3, 1), 1)
        edges = self.vectors * (high - low)[:, None]
        lo = self.lo + low @ self.vectors
        hi = np.where((lo == self.lo) & ~grow, self.hi, lo + np.diag(edges))
        tilt = tuple(edges[[1, 2, 2], [0, 0, 1]]) if self.triclinic else None
        return replace(self, lo=tuple(lo), hi=tuple(hi), tilt=tilt)


def _triple(name: str, values: ArrayLike) -> Triple:
    x, y, z = floats(name, values, (3,)).tolist()
    if not np.isfinite([x, y, z]).all():
        raise InputError(f"a box's {name} must be finite, not {(x, y, z)}")
    return x, y, z
