"""Any cell, in the shape that LAMMPS wants."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.box import Box

#: A tilt below this share of the longest edge is what rounding left of zero.
_ROUNDING = 1e-15
#: Periodic edges lie in one plane if they span less than this share of what they would at right angles.
_FLAT = 1e-8


@dataclass(frozen=True)
class Frame:
    """A box with the lattice of a cell, and the `rotation` that turns the cell's vectors (rows) into the box's."""

    box: Box
    rotation: Floats

    @classmethod
    def around(cls, positions: Floats, cell: Floats, periodic: Bools, margin: float) -> Frame:
        """The least tilted box of that lattice. Open axes stand at right angles, and end `margin` beyond the atoms."""
        box, rotation = Box.from_vectors(_completed(cell, periodic))
        edges = box.vectors
        for edge, other in (2, 1), (2, 0), (1, 0):
            if periodic[edge] and periodic[other]:
                edges[edge] -= np.rint(edges[edge, other] / edges[other, other]) * edges[other]
            else:
                edges[edge, other] = 0.0
        tilt = edges[[1, 2, 2], [0, 0, 1]]
        tilt[np.abs(tilt) < _ROUNDING * box.lengths.max()] = 0.0
        lo, hi = np.zeros(3), box.lengths
        for axis in np.flatnonzero(~periodic):
            heights = positions @ rotation[:, axis]
            length = max(np.ptp(heights) + 2 * margin, abs(cell[axis] @ rotation[:, axis]))
            lo[axis] = (heights.min() + heights.max() - length) / 2
            hi[axis] = lo[axis] + length
        return cls(Box(lo, hi, tilt if tilt.any() else None, periodic), rotation)

    def inside(self, positions: Floats) -> tuple[Floats, Ints]:
        """Positions of the cell, turned and wrapped into the box, and their image flags."""
        return self.box.wrap(positions @ self.rotation)

    def vectors_back(self, vectors: Floats) -> Floats:
        """Vectors of the box, in the cell's frame."""
        return vectors @ self.rotation.T

    def tensors_back(self, tensors: Floats) -> Floats:
        """Tensors of the box as xx, yy, zz, xy, xz, yz, in the cell's frame as xx, yy, zz, yz, xz, xy."""
        turned = self.rotation @ tensors[..., [[0, 3, 4], [3, 1, 5], [4, 5, 2]]] @ self.rotation.T
        return turned[..., [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]]


def _completed(cell: Floats, periodic: Bools) -> Floats:
    """Right-handed edges: the periodic ones of the cell, and unit vectors at right angles to them."""
    edges = np.where(periodic[:, None], cell, 0.0)
    given = edges[periodic]
    if not np.linalg.det(given @ given.T) > (_FLAT * np.prod(np.linalg.norm(given, axis=1))) ** 2:
        raise InputError(
            f"the periodic edges of a cell must have a length and must not lie in one plane or line: {given.tolist()}"
        )
    for axis in np.flatnonzero(~periodic):
        free = np.eye(3) - np.linalg.pinv(edges) @ edges  # each row is a coordinate axis, less its part along the edges
        lengths = np.linalg.norm(free, axis=1)
        best = axis if lengths[axis] > 0.5 else lengths.argmax()
        edges[axis] = free[best] / lengths[best]
    if np.linalg.det(edges) < 0:
        edges[2 if periodic.all() else np.flatnonzero(~periodic)[-1]] *= -1
    return edges
