"""Bond-orientational order: q_n(i) = the mean over neighbours j of exp(i n theta_ij).

theta_ij is the angle between the x axis and r_i - r_j in the xy plane. A neighbour straight above or below has no
such angle, and is no neighbour.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, BondDistances, ForceSettings, listed_pairs
from lammps_ext.reference.neighbours import Pairs, with_images

#: A neighbour this close to the vertical, as a fraction of its distance, has no angle.
_UPRIGHT = 1e-9
#: The most ways of choosing among equidistant neighbours that are tried.
_MAX_CHOICES = 1000


class Order(NamedTuple):
    """For each atom: q_n, its number of neighbours, and whether rounding could change that set or an angle."""

    values: Array
    counts: Ints
    uncertain: Bools


def _phases(d: Floats, degree: int) -> Array:
    return np.exp(1j * degree * np.arctan2(-d[:, 1], -d[:, 0]))


def _neighbours(atoms: Snapshot, cutoff: float, members: Bools, around: ForceSettings) -> Iterator[Pairs]:
    cutoffs = np.full((atoms.ntypes + 1,) * 2, cutoff)
    for pairs, bonds_apart, _ in listed_pairs(atoms, cutoffs, around):
        yield pairs[members[pairs.j] & ~around.unlisted[bonds_apart] & (norms(pairs.d[:, :2]) > _UPRIGHT * pairs.r)]


def _mean(atoms: Snapshot, blocks: Iterator[Pairs], degree: int, cutoff: float = math.inf) -> Order:
    sums, counts, uncertain = np.zeros(len(atoms), complex), np.zeros(len(atoms), np.int64), np.zeros(len(atoms), bool)
    for pairs in blocks:
        uncertain[pairs.i[_shaky(atoms, pairs.d) | (np.abs(pairs.r / cutoff - 1) < CUTOFF_ROUNDING)]] = True
        inside = pairs[pairs.r < cutoff]
        np.add.at(sums, inside.i, _phases(inside.d, degree))
        np.add.at(counts, inside.i, 1)
    return Order(sums / np.maximum(counts, 1), counts, uncertain)


def _shaky(atoms: Snapshot, d: Floats) -> Bools:
    """Bonds so nearly upright that the rounding of the positions shows in their angle."""
    return np.asarray(norms(d[:, :2]) < 1e-5 * np.abs([atoms.box.lo, atoms.box.hi])[:, :2].max())


def within_cutoff(atoms: Snapshot, cutoff: float, degree: int, members: Bools, around: ForceSettings) -> Order:
    """Over all the `members` nearer than the cutoff."""
    return _mean(atoms, _neighbours(atoms, cutoff * (1 + CUTOFF_ROUNDING), members, around), degree, cutoff)


def nearest(
    atoms: Snapshot,
    nnn: int,
    cutoff: float,
    degree: int,
    members: Bools,
    around: ForceSettings,
    closest_to: Array | None = None,
) -> Order:
    """Over the `nnn` nearest `members`. An atom that has fewer within the cutoff gets 0.

    Where neighbours tie for the last place, any choice is right. With `closest_to`, the choice nearest to those
    values is taken; without, such atoms are uncertain.
    """
    from scipy.spatial import cKDTree

    atoms.require_finite()
    order = Order(np.zeros(len(atoms), complex), np.zeros(len(atoms), np.int64), np.zeros(len(atoms), bool))
    centres, bond_distances = atoms.box.wrap(atoms.positions)[0], BondDistances(atoms, around)
    left, asked = np.arange(len(atoms) * members.any()), 2 * nnn + 14
    reach = 2 * (atoms.box.volume * nnn / max(members.sum(), 1)) ** (1 / atoms.box.dimension)
    while len(left):
        reach = min(reach, cutoff)
        points, owners = with_images(atoms.box, atoms.positions[members], reach)
        tree, owners, again = cKDTree(points), np.flatnonzero(members)[owners], []
        crowded = False
        for rows in np.array_split(left, 1 + len(left) * asked // 500_000):
            found = tree.query(centres[rows], asked, distance_upper_bound=reach * (1 + 4 * CUTOFF_ROUNDING))
            r, image = map(np.asarray, found)
            image = np.minimum(image, len(points) - 1)
            pairs = Pairs(
                np.repeat(rows, asked),
                owners[image].ravel(),
                (points[image] - centres[rows, None]).reshape(-1, 3),
                r.ravel(),
            )
            valid = (norms(pairs.d[:, :2]) > _UPRIGHT * pairs.r) & ~around.unlisted[bond_distances(pairs)]
            for exclusion in around.exclusions:
                valid &= ~exclusion.covers(atoms, pairs.i, pairs.j)
            distances = np.where(valid.reshape(r.shape), r, np.inf)
            limit = np.sort(distances, axis=1)[:, nnn - 1]
            # An atom is settled once the search has gone past its last neighbour, or has seen all that there is.
            horizon = np.where(np.isfinite(r[:, -1]), r[:, -1], math.inf if reach == cutoff else reach)
            done = (limit * (1 + 2 * CUTOFF_ROUNDING) < horizon) | np.isinf(horizon)
            crowded |= bool(np.isfinite(r[~done, -1]).any())
            again.append(rows[~done])
            order.uncertain[rows[done & (np.abs(limit / cutoff - 1) < CUTOFF_ROUNDING)]] = True
            has = done & (limit < cutoff)
            _choose(
                atoms, order, rows[has], distances[has], pairs.d.reshape(-1, asked, 3)[has], nnn, degree, closest_to
            )
        left, reach, asked = np.concatenate(again), reach * (2 - crowded), asked * (1 + crowded)
    return order


def _choose(
    atoms: Snapshot,
    order: Order,
    rows: Ints,
    distances: Floats,
    d: Floats,
    nnn: int,
    degree: int,
    closest_to: Array | None,
) -> None:
    ranks = np.argsort(distances, axis=1, kind="stable")
    distances, d = np.take_along_axis(distances, ranks, 1), np.take_along_axis(d, ranks[:, :, None], 1)
    phases = _phases(d.reshape(-1, 3), degree).reshape(distances.shape)
    order.values[rows], order.counts[rows] = phases[:, :nnn].mean(axis=1), nnn
    limit = distances[:, nnn - 1 : nnn]
    certain, possible = (np.sum(distances < limit * (1 + side * CUTOFF_ROUNDING), axis=1) for side in (-1, 1))
    shaky = _shaky(atoms, d.reshape(-1, 3)).reshape(distances.shape) & (
        np.arange(distances.shape[1]) < possible[:, None]
    )
    order.uncertain[rows[shaky.any(axis=1)]] = True
    for first, last in {*zip(certain[possible > nnn].tolist(), possible[possible > nnn].tolist(), strict=True)}:
        tied = np.flatnonzero((certain == first) & (possible == last))
        if closest_to is None or math.comb(last - first, nnn - first) > _MAX_CHOICES:
            order.uncertain[rows[tied]] = True
            continue
        for choice in itertools.combinations(range(first, last), nnn - first):
            value, target = phases[tied][:, [*range(first), *choice]].mean(axis=1), closest_to[rows[tied]]
            better = np.abs(value - target) < np.abs(order.values[rows[tied]] - target)
            order.values[rows[tied[better]]] = value[better]


def voronoi_edges(atoms: Snapshot) -> tuple[Pairs, Floats]:
    """The atoms whose Voronoi cells in the xy plane share an edge, and not just a corner, and the edges' lengths.

    At a free surface, some lengths are infinite.
    """
    from scipy.spatial import QhullError, Voronoi

    atoms.require_finite()
    box = replace(atoms.box, dimension=2)
    spacing = math.sqrt(box.volume / max(len(atoms), 1))
    reach = 5 * spacing
    while True:
        points, owners = with_images(box, atoms.positions, reach)
        try:
            diagram = Voronoi(points[:, :2])
        except (QhullError, ValueError):
            raise InputError("Voronoi neighbours need at least four atoms that do not lie on one line") from None
        ends, corners = diagram.ridge_points, np.array(diagram.ridge_vertices)
        ours = ends.min(axis=1) < len(atoms)
        ends, corners = ends[ours], corners[ours]
        bounded = corners.min(axis=1) >= 0
        radii = np.linalg.norm(diagram.vertices[corners] - points[ends[:, :1], :2], axis=2)
        # A cell is final once no image that is missing could lie within the circle around one of its corners.
        if not any(box.repeats) or reach > 2 * box.lengths[:2].sum() or (bounded.all() and 2 * radii.max() < reach):
            break
        reach *= 2
    if len(np.unique(ends[ends < len(atoms)])) < len(atoms):
        raise InputError("two atoms share x and y, so their Voronoi cells are not defined")
    lengths = np.where(bounded, norms(np.diff(diagram.vertices[corners], axis=1)[:, 0]), math.inf)
    is_edge = lengths > 1e-9 * spacing
    edges, lengths = ends[is_edge], np.tile(lengths[is_edge], 2)
    i, image = np.concatenate([edges, edges[:, ::-1]]).T
    d = points[image] - points[i]
    return Pairs(i, owners[image], d, norms(d))[i < len(atoms)], lengths[i < len(atoms)]


def over_pairs(atoms: Snapshot, pairs: Pairs, degree: int, members: Bools) -> Order:
    """Over given neighbours, as far as they are `members`."""
    return _mean(atoms, iter([pairs[members[pairs.j]]]), degree)


def over_edges(atoms: Snapshot, pairs: Pairs, lengths: Floats, degree: int, members: Bools) -> Order:
    """The sum of l_ij exp(i n theta_ij) over that of l_ij, the `lengths` of the Voronoi edges shared with `members`.

    An atom whose cell is open has no such mean: it gets 0, and no neighbours.
    """
    is_open = np.zeros(len(atoms), bool)
    is_open[pairs.i[np.isinf(lengths)]] = True
    counted = members[pairs.j] & ~is_open[pairs.i]
    pairs, lengths = pairs[counted], lengths[counted]
    perimeters = np.bincount(pairs.i, lengths, len(atoms))
    values = np.zeros(len(atoms), complex)
    np.add.at(values, pairs.i, lengths / perimeters[pairs.i] * _phases(pairs.d, degree))
    return over_pairs(atoms, pairs, degree, members)._replace(values=values)
