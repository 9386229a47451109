"""The radial distribution function: the pairs in each shell, over those that an ideal gas would have there."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings, listed_pairs

#: Which atoms are centres, and which count as their neighbours.
Selection = tuple[Bools, Bools]


def pairs_within(atoms: Snapshot, radii: Floats, selections: Sequence[Selection], around: ForceSettings) -> Floats:
    """How many ordered pairs are nearer than each of the rising `radii`, with a column for each selection."""
    counts = np.zeros((len(radii), len(selections)))
    cutoffs = np.full((atoms.ntypes + 1,) * 2, radii[-1])
    for block, bonds_apart, _ in listed_pairs(atoms, cutoffs, around, half=True):
        pairs = block[~around.unlisted[bonds_apart]]
        shells = np.searchsorted(radii, pairs.r, side="right")
        for column, (centres, neighbours) in enumerate(selections):
            for i, j in (pairs.i, pairs.j), (pairs.j, pairs.i):
                counts[:, column] += np.bincount(shells[centres[i] & neighbours[j]], minlength=len(radii))
    return counts.cumsum(axis=0)


def pairs_within_rounding(
    atoms: Snapshot, radii: Floats, selections: Sequence[Selection], around: ForceSettings
) -> tuple[Floats, Floats]:
    """The fewest and the most that `pairs_within` could be, if distances were rounded in another way."""
    both = pairs_within(atoms, np.outer(radii, [1 - CUTOFF_ROUNDING, 1 + CUTOFF_ROUNDING]).ravel(), selections, around)
    return both[0::2], both[1::2]


def normalised(box: Box, edges: Floats, selections: Sequence[Selection], within: Floats) -> tuple[Floats, Floats]:
    """g and the coordination number, from the pairs `within` the far edge of each bin. Without pairs both are 0."""
    balls = np.pi * edges**2 if box.dimension == 2 else 4 / 3 * np.pi * edges**3
    g, coordination = np.zeros_like(within), np.zeros_like(within)
    for column, (centres, neighbours) in enumerate(selections):
        if distinct_pairs := centres.sum() * neighbours.sum() - (centres & neighbours).sum():
            ideal = distinct_pairs * np.diff(balls) / box.volume
            g[:, column] = np.diff(within[:, column], prepend=0) / ideal
            coordination[:, column] = within[:, column] / centres.sum()
    return g, coordination
