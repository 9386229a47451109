"""Who is how many bonds away from whom."""

from __future__ import annotations

import numpy as np

from lammps_ext.model.arrays import Ints


def special_pairs(count: int, bonds: Ints, depth: int = 3) -> list[Ints]:
    """The 1-2, 1-3 and 1-4 neighbours among `count` atoms, given bonds as pairs of rows.

    Each list has sorted rows (i, j), in both directions. A pair stands only in the first list that it fits.

    >>> [len(pairs) for pairs in special_pairs(4, np.array([[0, 1], [1, 2], [2, 3]]))]
    [6, 4, 2]
    """
    from scipy import sparse

    ends = np.concatenate([bonds, bonds[:, ::-1]])
    step = sparse.csr_array((np.ones(len(ends), dtype=bool), (ends[:, 0], ends[:, 1])), shape=(count, count))
    reached = front = sparse.csr_array(sparse.identity(count, dtype=bool, format="csr"))
    shells = []
    for _ in range(depth):
        front = sparse.csr_array((front @ step) > reached)
        front.sort_indices()
        reached = sparse.csr_array(reached + front)
        shells.append(np.column_stack(front.nonzero()).astype(np.int64))
    return shells
