"""Triplets: a central atom and each unordered pair of its neighbours."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lammps_ext.model.arrays import Ints, pairs_within_groups

#: About how many triplets are held at once.
_BLOCK_TRIPLETS = 200_000


def triplet_blocks(centres: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The positions of every two pairs that share a centre, in blocks. `centres` is sorted."""
    if not len(centres):
        return
    ends = np.append(np.flatnonzero(np.diff(centres)) + 1, len(centres))
    sizes = np.diff(ends, prepend=0)
    blocks = np.cumsum(sizes * (sizes - 1) // 2) // _BLOCK_TRIPLETS
    start = 0
    for end in [*ends[:-1][np.diff(blocks) > 0], len(centres)]:
        first, second = pairs_within_groups(centres[start:end])
        yield first + start, second + start
        start = end
