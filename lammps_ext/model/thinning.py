"""Fewer rows of a long table, which draw the same curves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lammps_ext.model.arrays import Array

#: About as many as a small plot has points across.
STRETCHES = 200


def outline(columns: Sequence[Array]) -> Array:
    """The first row, the last, and those where a column is lowest or highest in one of `STRETCHES` stretches.

    So no spike is lost, as it would be by taking every n-th row. A stretch with a NaN keeps one of them.

    >>> values = np.zeros(100_000)
    >>> values[12_345] = 1
    >>> rows = outline([values])
    >>> len(rows), 12_345 in rows
    (202, True)
    """
    count = len(columns[0])
    if count <= 2 * STRETCHES:
        return np.arange(count)
    rows = {0, count - 1}
    for stretch in np.array_split(np.arange(count), STRETCHES):
        for column in columns:
            values = column[stretch]
            rows.update(stretch[[values.argmin(), values.argmax()]].tolist())
    return np.array(sorted(rows))
