"""The nearest neighbours of each atom, in order of distance, as arrays with a row for each atom."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, BondDistances, ForceSettings
from lammps_ext.reference.neighbours import Pairs, with_images

#: About how many neighbours are held at once.
_BLOCK_NEIGHBOURS = 30_000


@dataclass(frozen=True)
class Shells:
    """The neighbours of the atoms `rows`, nearest first.

    `j` has their rows, `d` the vectors to them and `r` the distances. Where an atom has no more neighbours, `r` is
    infinite and `d` is 0. Rounding decides about a neighbour of an atom that is `on_cutoff`, and which is the last
    neighbour of one that is `tied`. An atom is `screened` if a pair that is off the neighbour list was passed over.
    """

    rows: Ints
    j: Ints
    d: Floats
    r: Floats
    on_cutoff: Bools
    tied: Bools
    screened: Bools

    @property
    def counts(self) -> Ints:
        return np.asarray(np.isfinite(self.r).sum(axis=1))


def shells_of(
    atoms: Snapshot, group: Bools, count: int | None, cutoff: float, around: ForceSettings
) -> Iterator[Shells]:
    """In blocks, the `count` nearest neighbours within `cutoff` of each atom of a group, or with None all of them.

    With a `count` the cutoff may be infinite. The search begins close by, and widens for the atoms that need it.
    """
    from scipy.spatial import cKDTree

    atoms.require_finite()
    bond_distances, limit = BondDistances(atoms, around), cutoff * (1 + CUTOFF_ROUNDING)
    pending, width = np.flatnonzero(group), (count or 30) + 2
    reach = limit if count is None else min(limit, _first_reach(atoms, count))
    while len(pending):
        points, owners = with_images(atoms.box, atoms.positions, reach if any(atoms.box.repeats) else 0)
        tree, unfinished, is_crowded, is_sparse = cKDTree(points, balanced_tree=False), [], False, False
        for rows in np.array_split(pending, min(len(pending), 1 + len(pending) * width // _BLOCK_NEIGHBOURS)):
            distances, images = map(np.asarray, tree.query(points[rows], width, distance_upper_bound=reach))
            found = np.isfinite(distances)
            images = np.where(found, images, rows[:, None])
            j, d = owners[images], points[images] - points[rows, None]
            pairs = Pairs(np.repeat(rows, width), j.ravel(), d.reshape(-1, 3), norms(d.reshape(-1, 3)))
            hidden = around.unlisted[bond_distances(pairs)]
            for exclusion in around.exclusions:
                hidden |= exclusion.covers(atoms, pairs.i, pairs.j)
            others = images != rows[:, None]
            hidden = hidden.reshape(others.shape) & others
            r = np.where(others & ~hidden, distances, math.inf)

            enough = np.isfinite(r).sum(axis=1) > (count or width)
            crowded, sparse = ~enough & found[:, -1], ~enough & ~found[:, -1] & (reach < limit)
            is_crowded, is_sparse = is_crowded or crowded.any(), is_sparse or sparse.any()
            done = ~crowded & ~sparse
            unfinished.append(rows[~done])
            if done.any():
                yield _nearest(rows[done], j[done], d[done], r[done], hidden[done].any(axis=1), count, cutoff)
        pending = np.concatenate(unfinished)
        width = 2 * width if is_crowded else width
        reach = min(limit, 2 * reach) if is_sparse else reach


def _first_reach(atoms: Snapshot, count: int) -> float:
    """The radius that holds about twice `count` atoms. Without periodic images it need not be limited."""
    if not any(atoms.box.repeats):
        return math.inf
    volume = 2 * (count + 1) * atoms.box.volume / max(len(atoms), 1)
    return math.sqrt(volume / math.pi) if atoms.box.dimension == 2 else math.cbrt(volume * 3 / (4 * math.pi))


def _nearest(rows: Ints, j: Ints, d: Floats, r: Floats, screened: Bools, count: int | None, cutoff: float) -> Shells:
    """Sort the candidates of each atom, and keep `count` of them."""
    count = count or max(1, int(np.isfinite(r).sum(axis=1).max()))
    order = np.arange(len(rows))[:, None], np.argsort(r, axis=1, kind="stable")[:, : count + 1]
    j, d, r = j[order][:, :count], d[order][:, :count], r[order]
    tied = np.isfinite(r[:, count]) & (r[:, count] <= r[:, count - 1] * (1 + CUTOFF_ROUNDING))
    r = r[:, :count]
    on_cutoff = np.any(np.isfinite(r) & (r > cutoff * (1 - CUTOFF_ROUNDING)), axis=1)
    inside = r < cutoff
    return Shells(rows, j, d * inside[..., None], np.where(inside, r, math.inf), on_cutoff, tied, screened)
