"""Neighbours by a k-d tree over the atoms and their periodic images, for any box of any size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints, norms
from lammps_ext.model.box import Box

#: About how many pairs are held at once.
_BLOCK_PAIRS = 60_000
#: The most periodic images that are made: 100 for each atom, and this many more.
MAX_EXTRA_IMAGES = 20_000_000


@dataclass(frozen=True)
class Pairs:
    """Rows `i` and `j` of two atoms, the vector `d` from i to an image of j, and its length `r`."""

    i: Ints
    j: Ints
    d: Floats
    r: Floats

    def __getitem__(self, keep: Array) -> Pairs:
        if keep.dtype == bool and keep.all():
            return self
        rows = np.flatnonzero(keep) if keep.dtype == bool else keep
        return Pairs(self.i[rows], self.j[rows], self.d.take(rows, axis=0), self.r[rows])


def with_images(box: Box, positions: Floats, reach: float) -> tuple[Floats, Ints]:
    """The atoms wrapped into the box, then their images within `reach` of it, and the atom that each one is."""
    points, _ = box.wrap(positions)
    owners = np.arange(len(points))
    margins = reach / box.widths * box.repeats
    if len(points) * np.prod(1 + 2 * margins) > 100 * len(points) + MAX_EXTRA_IMAGES:
        raise InputError(f"the cutoff {reach:g} spans too many images of a box that is {box.widths.min():g} wide")
    for axis in np.flatnonzero(box.repeats):
        fractions = box.fractional(points)[:, axis]
        count = int(margins[axis]) + 1
        shifts = [shift for shift in range(-count, count + 1) if shift]
        near = [np.abs(fractions + shift - 0.5) <= 0.5 + margins[axis] + 1e-9 for shift in shifts]
        copies = [points[keep] + shift * box.vectors[axis] for shift, keep in zip(shifts, near, strict=True)]
        points = np.concatenate([points, *copies])
        owners = np.concatenate([owners, *(owners[keep] for keep in near)])
    return points, owners


def neighbour_blocks(
    box: Box, positions: Floats, cutoff: float, half: bool = False, part: int = 0, parts: int = 1
) -> Iterator[Pairs]:
    """Every pair no farther apart than `cutoff`, in blocks that each hold all the neighbours of their atoms.

    Each pair comes in both directions, sorted by i, or with `half` in one, unsorted. The atoms are divided into
    `parts`, and only the blocks of one `part` come.
    """
    from scipy.spatial import cKDTree

    if not len(positions) or cutoff <= 0:
        return
    points, owners = with_images(box, positions, cutoff)
    tree = cKDTree(points, leafsize=24, balanced_tree=False)
    centres = tree.indices[tree.indices < len(positions)]  # in the tree's order, so that a block is compact
    centres = np.array_split(centres, parts)[part]
    start, size = 0, 64
    while start < len(centres):
        block = centres[start : start + size]
        found = cKDTree(points[block]).sparse_distance_matrix(tree, cutoff, output_type="ndarray")
        start, size = start + size, min(4 * size, max(16, _BLOCK_PAIRS * len(block) // len(found)))
        i, image = block[found["i"]].astype(np.int64, copy=False), np.ascontiguousarray(found["j"])
        keep = np.flatnonzero((i != image) & (i <= owners[image]) if half else i != image)
        if not half:
            keep = keep[np.argsort(i[keep], kind="stable")]
        i, image = i[keep], image[keep]
        d = points.take(image, axis=0) - points.take(i, axis=0)
        pairs = Pairs(i, owners[image], d, norms(d))
        if half and np.any(own := pairs.i == pairs.j):
            # An atom sees each of its own images on both sides: keep the side whose first shift is positive.
            shifts = np.rint(d @ np.linalg.inv(box.vectors))
            pairs = pairs[~own | (np.sign(shifts) @ [4, 2, 1] > 0)]
        yield pairs
