"""A cell list whose size follows the number of points, however much empty space lies between them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.fast.threads import in_slices
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.box import Box

_F = TypeVar("_F", bound=Callable[..., Any])

#: The most periodic images that are made: 100 for each atom, and this many more.
MAX_EXTRA_IMAGES = 20_000_000


def compiled(function: _F) -> _F:
    """Compile on first use, keep the result on disk, and run without the interpreter lock."""
    return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inner_loop(function: _F) -> _F:
    """As `compiled`, for a function that allocates nothing. Threads then do not fight over reference counts."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True}
    return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))


class Cells(NamedTuple):
    """Points sorted by cell. Cell c holds `points[starts[c]:starts[c + 1]]`, and `order` has their old places.

    A point in the cell `keys[k]` has all its neighbours in the runs of three cells around `keys[k] + rows`, modulo the
    number of cells. Where space has far more cells than points, distant cells share a number.
    """

    points: Floats
    order: Array
    keys: Array
    starts: Array
    rows: Ints


@compiled
def _bounds(points: Floats) -> Floats:
    x0 = y0 = z0 = math.inf
    x1 = y1 = z1 = -math.inf
    for k in range(len(points)):
        x, y, z = points[k, 0], points[k, 1], points[k, 2]
        x0, y0, z0, x1, y1, z1 = min(x0, x), min(y0, y), min(z0, z), max(x1, x), max(y1, y), max(z1, z)
    return np.array([[x0, y0, z0], [x1, y1, z1]])


@compiled
def _keys(
    points: Floats, corner: Floats, scale: float, strides: Ints, size: int, keys: Array, start: int, stop: int
) -> None:
    for k in range(start, stop):
        key = 0
        for axis in range(3):
            cell = int((points[k, axis] - corner[axis]) * scale) + 1
            key += (cell if cell < size else cell % size) * strides[axis]
        keys[k] = key if key < size else key % size


@compiled
def _sorted(keys: Array, size: int) -> tuple[Array, Array]:
    starts = np.zeros(size + 2, np.int32)
    for key in keys:
        starts[key + 2] += 1
    for cell in range(size):
        starts[cell + 2] += starts[cell + 1]
    order = np.empty(len(keys), np.int32)
    for k in range(len(keys)):
        order[starts[keys[k] + 1]] = k
        starts[keys[k] + 1] += 1
    return starts[:-1], order


@compiled
def _gather(
    points: Floats, keys: Array, order: Array, to_points: Floats, to_keys: Array, start: int, stop: int
) -> None:
    for k in range(start, stop):
        to_keys[k] = keys[order[k]]
        for axis in range(3):
            to_points[k, axis] = points[order[k], axis]


def _numbered(points: Floats, width: float) -> tuple[Array, int, Ints]:
    """Each point's cell, the number of cells, and the offsets of the rows of cells around any one."""
    low, high = _bounds(points)
    width = max(width * (1 + 1e-9), float((high - low).max()) * 1e-12)
    counts = [int(extent / width) + 3 for extent in high - low]
    flat = counts[2] == 3
    size, strides = math.prod(counts[: 3 - flat]), [1, counts[0], 0 if flat else counts[0] * counts[1]]
    if size > 4 * len(points) + 4096:
        # Rows land at irrational fractions of the table, which spreads any shape evenly over it.
        size = 2 * len(points) + 4096
        strides = [1, int(0.6180339887 * size), 0 if flat else int(0.2679491924 * size)]
    rows = np.array(
        [dy * strides[1] + dz * strides[2] for dy, dz in itertools.product((-1, 0, 1), (0,) if flat else (-1, 0, 1))]
    )
    keys, steps = np.empty(len(points), np.int32), np.array(strides)
    in_slices(lambda start, stop: _keys(points, low, 1 / width, steps, size, keys, start, stop), len(points))
    return keys, size, rows


def cell_list(points: Floats, width: float) -> Cells:
    """Cells at least `width` wide."""
    keys, size, rows = _numbered(points, width)
    starts, order = _sorted(keys, size)
    cells = Cells(np.empty_like(points), order, np.empty_like(keys), starts, rows)
    in_slices(lambda start, stop: _gather(points, keys, order, cells.points, cells.keys, start, stop), len(points))
    return cells


@inner_loop
def spans_around(key: int, rows: Ints, starts: Array, spans: Array) -> int:
    """Fill `spans` with the ranges of points in the cells around one. Returns how many there are."""
    size, count = len(starts) - 1, 0
    for row in rows:
        first = key + row - 1
        if not 0 <= first < size:
            first %= size
        spans[count, 0], spans[count, 1] = starts[first], starts[min(first + 3, size)]
        count += 1
        if first + 3 > size:
            spans[count, 0], spans[count, 1] = 0, starts[first + 3 - size]
            count += 1
    return count


def radius_holding(points: Floats, wanted: float) -> float:
    """About the distance within which a typical point has `wanted` others, from how full the cells are."""
    extents = np.sort(np.ptp(_bounds(points), axis=0))[::-1]
    extents = extents[extents > 0]
    radius = (
        max(
            (np.prod(extents[:d]) * wanted / len(points) / (2, np.pi, 4.19)[d - 1]) ** (1 / d)
            for d in range(1, len(extents) + 1)
        )
        if len(extents)
        else 1.0
    )
    for _ in range(20):
        keys, size, rows = _numbered(points, radius)
        full = np.bincount(keys, minlength=size)
        excess = (full[keys[:: 1 + len(keys) // 10_000]].mean() - 1) * np.pi / wanted
        if excess < 2:
            break
        radius /= excess ** (1 / 2 if len(rows) == 3 else 1 / 3)
    return float(radius)


@compiled
def _images(
    positions: Floats, lo: Floats, edges: Floats, inverse: Floats, margins: Floats, points: Floats, owners: Array
) -> int:
    """Store the wrapped atoms, and their images as far as there is room, and count them. A margin below 0 is none."""
    count, total = len(positions), len(positions)
    first, last, home = np.zeros(3, np.int64), np.zeros(3, np.int64), np.zeros(3, np.int64)
    for k in range(count):
        x, y, z = positions[k, 0], positions[k, 1], positions[k, 2]
        inner = True
        for axis in range(3):
            first[axis] = last[axis] = home[axis] = 0
            if margins[axis] >= 0:
                s = (x - lo[0]) * inverse[0, axis] + (y - lo[1]) * inverse[1, axis] + (z - lo[2]) * inverse[2, axis]
                if not margins[axis] < s < 1 - margins[axis]:
                    inner = False
                    home[axis] = -math.floor(s)
                    first[axis], last[axis] = math.ceil(-margins[axis] - s), math.floor(1 + margins[axis] - s)
        if inner:
            points[k, 0], points[k, 1], points[k, 2] = x, y, z
            continue
        for a in range(first[0], last[0] + 1):
            for b in range(first[1], last[1] + 1):
                for c in range(first[2], last[2] + 1):
                    at_home = a == home[0] and b == home[1] and c == home[2]
                    place = k if at_home else total
                    total += not at_home
                    if place < len(points):
                        for axis in range(3):
                            points[place, axis] = positions[k, axis] + (
                                a * edges[0, axis] + b * edges[1, axis] + c * edges[2, axis]
                            )
                        if not at_home:
                            owners[place - count] = k
    return total


def periodic_points(box: Box, positions: Floats, reach: float) -> tuple[Floats, Array]:
    """The atoms wrapped into the box and then their images within `reach` of it, and the atom of each image."""
    if not any(box.repeats):
        return positions, np.empty(0, np.int32)
    margins = np.where(box.repeats, reach / box.widths + 1e-9, -1.0)
    if len(positions) * np.prod(1 + 2 * np.maximum(margins, 0)) > 100 * len(positions) + MAX_EXTRA_IMAGES:
        raise InputError(f"the cutoff {reach:g} spans too many images of a box that is {box.widths.min():g} wide")
    geometry: tuple[Any, ...] = positions, np.array(box.lo), box.vectors, np.linalg.inv(box.vectors), margins
    size = int(1.2 * len(positions) * np.prod(1 + 2 * np.maximum(margins, 0))) + 64
    while True:  # the guess holds unless atoms crowd the boundary, and memory that is not written costs nothing
        points, owners = np.empty((size, 3)), np.empty(size - len(positions), np.int32)
        size = _images(*geometry, points, owners)  # type: ignore[call-arg]
        if size <= len(points):
            return points[:size], owners[: size - len(positions)]
