"""Bond-orientational order and its correlation, on a threaded cell list."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lammps_ext.fast.cells import Cells, cell_list, inner_loop, radius_holding, spans_around
from lammps_ext.fast.threads import in_slices
from lammps_ext.model.arrays import Array, Bools, Floats, Ints

#: A neighbour this close to the vertical through an atom, as a fraction of its distance squared, has no angle.
_UPRIGHT = 1e-18
_BLOCK = 32_768

#: Given a reach, returns the atoms followed by their images within it, and the atom that each image is of.
Surround = Callable[[float], tuple[Floats, Array]]


class Atoms(NamedTuple):
    """What the kernels know of the atoms besides their positions.

    The first `len(centres)` get values, if `centres` says so. `selected[type, s]` tells whether a type counts for
    the selection s. A neighbour whose tag is in the atom's row of `hidden` is left out, if it is nearer than `half`
    the box.
    """

    centres: Bools
    types: Array
    selected: Bools
    tags: Array
    hidden: Array
    half: Floats


@inner_loop
def _phase(dx: float, dy: float, degree: int) -> complex:
    """exp(i degree theta), by repeated squaring."""
    flat = dx * dx + dy * dy
    inverse = 1 / flat
    base = complex((dx * dx - dy * dy) * inverse, 2 * dx * dy * inverse)
    if degree == 6:
        return base * base * base
    phase = complex(dx, dy) / math.sqrt(flat) if degree & 1 else complex(1, 0)
    degree >>= 1
    while degree:
        if degree & 1:
            phase *= base
        base *= base
        degree >>= 1
    return phase


@inner_loop
def _is_hidden(hidden: Array, i: int, tag: int, half: Floats, dx: float, dy: float, dz: float) -> bool:
    for k in range(hidden.shape[1]):
        if hidden[i, k] == tag:
            return bool(abs(dx) <= half[0] and abs(dy) <= half[1] and abs(dz) <= half[2])
    return False


@inner_loop
def _keep_nearest(near: Array, squares: Floats, found: int, nnn: int) -> None:
    """Drop the farthest until `nnn` are left, or where there are many to drop, pick the nearest."""
    if found > 2 * nnn:
        for kept in range(nnn):
            best = kept
            for n in range(kept + 1, found):
                best = n if squares[n] < squares[best] else best
            near[best], squares[best], near[kept] = near[kept], squares[kept], near[best]
        return
    for last in range(found - 1, nnn - 1, -1):
        worst, farthest = last, squares[last]
        for n in range(last):
            worst, farthest = (n, squares[n]) if squares[n] > farthest else (worst, farthest)
        near[worst], squares[worst] = near[last], squares[last]


class _Search(NamedTuple):
    """`picky`: some atoms within the cutoff may be no neighbours. `everyone`: all atoms get values."""

    cutoff: float
    nnn: int
    degree: int
    picky: bool
    everyone: bool


@inner_loop
def _order(
    cells: Cells, atoms: Atoms, owners: Array, search: _Search, room: tuple[Array, ...], start: int, stop: int
) -> None:
    """Sum the phases of all neighbours within the cutoff, or with `nnn` of that many nearest ones.

    `room` has the results, in the order of the cells from `start` on, and then three arrays to work in.
    """
    points, order, keys, starts, rows = cells
    centres, types, selected, tags, hidden, half = atoms
    cutoff, nnn, degree, picky, everyone = search
    values, counts, spans, near, squares = room
    count, span_count, key = len(types), 0, -1
    for k in range(start, stop):
        i = order[k]
        if i >= len(centres) or not (everyone or centres[i]):
            continue
        if keys[k] != key:
            key = keys[k]
            span_count = spans_around(key, rows, starts, spans)
        x, y, z, filled = points[k, 0], points[k, 1], points[k, 2], np.uint64(0)
        for span in range(span_count):
            for m in range(np.uint64(spans[span, 0]), np.uint64(spans[span, 1])):
                dx, dy, dz = x - points[m, 0], y - points[m, 1], z - points[m, 2]
                flat = dx * dx + dy * dy
                square = flat + dz * dz
                near[filled], squares[filled] = m, square  # always written, and kept only if near: no branch to guess
                filled += np.uint64((square < cutoff * cutoff) & (flat > _UPRIGHT * square))
        found = int(np.int64(filled))
        if picky:
            kept = 0
            for n in range(found):
                m = near[n]
                j = order[m] if order[m] < count else owners[order[m] - count]
                dx, dy, dz = x - points[m, 0], y - points[m, 1], z - points[m, 2]
                if (nnn == 0 or selected[types[j], 0]) and not _is_hidden(hidden, i, tags[j], half, dx, dy, dz):
                    near[kept], squares[kept] = m, squares[n]
                    kept += 1
            found = kept
        if found < nnn:
            continue
        if found > nnn > 0:
            _keep_nearest(near, squares, found, nnn)
            found = nnn
        for s in range(selected.shape[1]):
            total, members = complex(0, 0), 0
            for n in range(0 if picky else found):
                total += _phase(x - points[near[n], 0], y - points[near[n], 1], degree)
                members += 1
            for n in range(found if picky else 0):
                m = near[n]
                if selected[types[order[m] if order[m] < count else owners[order[m] - count]], s]:
                    total += _phase(x - points[m, 0], y - points[m, 1], degree)
                    members += 1
            share = 1 / max(members, 1)
            values[k - start, s], counts[k - start, s] = complex(total.real * share, total.imag * share), members


@inner_loop
def _scatter(order: Array, values: Array, counts: Array, to_values: Array, to_counts: Array) -> None:
    """A loop of its own, in which the processor can wait for many scattered writes at once."""
    for k in range(len(order)):
        for s in range(values.shape[1]):
            if counts[k, s]:
                to_values[order[k], s], to_counts[order[k], s] = values[k, s], counts[k, s]


def _pass(surround: Surround, atoms: Atoms, cutoff: float, nnn: int, degree: int, values: Array, counts: Array) -> None:
    points, owners = surround(cutoff)
    cells = cell_list(points, cutoff)
    del points
    picky = bool(atoms.hidden.size or atoms.selected.shape[1] > 1 or not atoms.selected[1:].all())
    search = _Search(float(cutoff), nnn, degree, picky, bool(atoms.centres.all()))
    most = 3 * len(cells.rows) * int(np.diff(cells.starts).max()) + 1

    def work(start: int, stop: int) -> None:
        scratch = np.empty((18, 2), np.int64), np.empty(most, np.uint32), np.empty(most)
        for first in range(start, stop, _BLOCK):
            last = min(first + _BLOCK, stop)
            results = [np.zeros((last - first, values.shape[1]), array.dtype) for array in (values, counts)]
            _order(cells, atoms, owners, search, (*results, *scratch), first, last)
            _scatter(cells.order[first:last], results[0], results[1], values, counts)

    in_slices(work, len(cells.points))


def hexorder(surround: Surround, atoms: Atoms, cutoff: float, nnn: int, degree: int) -> tuple[Array, Array]:
    """The complex order parameter and the number of neighbours, for each centre and selection.

    With `nnn`, the search starts at about the distance that holds that many, and widens for the atoms that lack them.
    """
    shape = len(atoms.centres), atoms.selected.shape[1]
    values, counts = np.zeros(shape, np.complex128), np.zeros(shape, np.int32)
    if not atoms.centres.any():
        return values, counts
    if not nnn:
        _pass(surround, atoms, cutoff, 0, degree, values, counts)
        return values, counts
    start = radius_holding(surround(0.0)[0], 1.35 * nnn + 1)
    for s in range(shape[1]):
        column = [array if shape[1] == 1 else np.zeros((shape[0], 1), array.dtype) for array in (values, counts)]
        lacking, radius, tried = atoms._replace(selected=atoms.selected[:, s : s + 1].copy()), start, 0.0
        while tried < cutoff and lacking.centres.any():
            _pass(surround, lacking, tried := min(radius, cutoff), nnn, degree, column[0], column[1])
            lacking, radius = lacking._replace(centres=lacking.centres & (column[1][:, 0] == 0)), 2 * radius
        values[:, s : s + 1], counts[:, s : s + 1] = column
    return values, counts


@inner_loop
def _correlate(
    cells: Cells, values: Array, owners: Array, reach: float, sums: Floats, spans: Ints, start: int, stop: int
) -> None:
    points, order, keys, starts, rows = cells
    count, bins = len(values), sums.shape[1] - 1
    for k in range(start, stop):
        if order[k] >= count:
            continue
        mine = values[order[k]]
        for span in range(spans_around(keys[k], rows, starts, spans)):
            for m in range(spans[span, 0], spans[span, 1]):
                square = (
                    (points[k, 0] - points[m, 0]) ** 2
                    + (points[k, 1] - points[m, 1]) ** 2
                    + (points[k, 2] - points[m, 2]) ** 2
                )
                if square < reach * reach and m != k:
                    other = values[order[m] if order[m] < count else owners[order[m] - count]]
                    place = int(math.sqrt(square) / reach * bins)
                    sums[0, place] += mine.real * other.real + mine.imag * other.imag
                    sums[1, place] += 1


def correlation(surround: Surround, values: Array, reach: float, bins: int) -> tuple[Floats, Ints]:
    """The sum of Re(q_i conj(q_j)) over the ordered pairs in each bin of distance, and their number."""
    points, owners = surround(reach)
    cells = cell_list(points, reach)

    def work(start: int, stop: int) -> Floats:
        sums = np.zeros((2, bins + 1))
        _correlate(cells, values, owners, reach, sums, np.empty((18, 2), np.int64), start, stop)
        return sums[:, :bins]

    sums = np.sum(in_slices(work, len(points)), axis=0)
    return sums[0], sums[1].astype(np.int64)
