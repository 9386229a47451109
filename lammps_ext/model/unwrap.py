"""Putting a molecule that lies across a periodic boundary back in one piece."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.snapshot import Snapshot


def made_whole(atoms: Snapshot) -> Floats:
    """Positions in which every bond has its shortest length.

    Pieces that no bond joins are placed by their image flags. Where those are all alike, which may mean that the
    file has none, the box is cut at the widest gap between the atoms.
    """
    from scipy import sparse

    box, count = atoms.box, len(atoms)
    images = atoms.images + (0 if np.ptp(atoms.images, axis=0).any() else _past_widest_gap(atoms))
    bonds = atoms.index(atoms.bonds[:, 1:])

    def crossings(start: Ints, end: Ints) -> Ints:
        vectors = atoms.positions[end] - atoms.positions[start]
        return np.rint((box.minimum_image(vectors) - vectors) @ np.linalg.inv(box.vectors)).astype(np.int64)

    def graph(links: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count + 1, count + 1))

    # One walk covers all pieces, from an extra node that is linked to the first atom of each.
    firsts = np.unique(sparse.csgraph.connected_components(graph(bonds), directed=False)[1][:count], return_index=True)[
        1
    ]
    links = np.concatenate([bonds, np.column_stack([np.full(len(firsts), count), firsts])])
    order, parents = sparse.csgraph.breadth_first_order(graph(links), count, directed=False)
    children = order[1 + len(firsts) :].astype(np.int64)
    for child, step in zip(children, crossings(parents[children].astype(np.int64), children), strict=True):
        images[child] = images[parents[child]] + step
    if np.any(images[bonds[:, 1]] - images[bonds[:, 0]] != crossings(bonds[:, 0], bonds[:, 1])):
        raise InputError("the molecule is bonded to its own periodic image, so it cannot be made whole")
    return np.asarray(atoms.positions + (images - images[0]) @ box.vectors)


def _past_widest_gap(atoms: Snapshot) -> Ints:
    """For each atom and axis, the image that keeps the atoms together."""
    fractions = atoms.box.fractional(atoms.positions)
    shifts = np.zeros(fractions.shape, np.int64)
    for axis in np.flatnonzero(atoms.box.repeats):
        ordered = np.sort(fractions[:, axis])
        gaps, across = np.diff(ordered), ordered[0] + 1 - ordered[-1]
        if len(gaps) and 0 <= 1.01 * across < gaps.max():
            shifts[:, axis] = fractions[:, axis] <= ordered[gaps.argmax()]
    return shifts
