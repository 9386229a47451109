"""An ASE cell, and how it lies in LAMMPS's frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box


@dataclass(frozen=True, eq=False)
class AseCell:
    """The cell that a snapshot came from, in angstroms.

    `vectors @ rotation` turns ASE's positions, velocities or forces into the frame of `box`, and `rotation.T` back.
    """

    edges: Floats
    origin: Floats
    periodic: tuple[bool, ...]
    rotation: Floats
    box: Box

    @classmethod
    def of(cls, atoms: Any, vacuum: float) -> AseCell:
        """Along an edge that the cell lacks, the box holds the atoms and `vacuum` on either side."""
        given, origin = np.array(atoms.cell), np.ravel(atoms.get_celldisp()).astype(float)
        if not (np.isfinite(given).all() and np.isfinite(atoms.positions).all()):
            raise InputError("the cell and the positions must be finite")
        present = given.any(axis=1)
        if np.linalg.matrix_rank(given) < present.sum():
            raise InputError(f"the edges of the cell lie in one line or plane: {given.tolist()}")
        edges, corner = np.array(atoms.cell.complete()), origin
        if vacuum:  # `complete` gives unit vectors, at right angles to the other edges
            for axis in np.flatnonzero(~present):
                heights = (atoms.positions - origin) @ edges[axis] if len(atoms) else np.zeros(1)
                corner = corner + (heights.min() - vacuum) * edges[axis]
                edges[axis] *= np.ptp(heights) + 2 * vacuum
        if np.linalg.det(edges) < 0:  # the same cell, seen from the far end of its third edge
            corner = corner + edges[2]
            edges[2] *= -1
        rotation = Box.from_vectors(edges)[1]
        turned = edges @ rotation
        lo, tilt = corner @ rotation, turned[[1, 2, 2], [0, 0, 1]]
        tilt[np.abs(tilt) < 8 * np.finfo(float).eps * np.abs(turned).max()] = 0  # a turned cube is still a cube
        box = Box(lo, lo + np.diag(turned), tilt if tilt.any() else None, atoms.pbc & present)
        return cls(given, origin, tuple(atoms.pbc.tolist()), rotation, box.enclosing(atoms.positions @ rotation))

    def describes(self, box: Box) -> bool:
        """Whether a box, in angstroms, is still the one that this cell became."""
        mine, theirs = (np.vstack([one.vectors, one.lo]) for one in (self.box, box))
        return box.periodic == self.box.periodic and bool(np.abs(mine - theirs).max() <= 1e-13 * np.abs(mine).max())
