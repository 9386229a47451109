"""Diffraction amplitudes by non-uniform fast Fourier transforms.

At the node n = (h, k, l), an atom at the mesh coordinates u adds the wave exp(2 pi i n.u). An integer change of
basis leaves that as it is, and one is chosen in which the nodes fill a small block, however their slice is tilted.
The block is then transformed plane by plane or, if atoms outnumber nodes, in thicker slabs.
"""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.fast.cells import inner_loop
from lammps_ext.fast.threads import thread_count
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.scattering import Factor, scattering_factor

#: FINUFFT's relative error.
_ACCURACY = 1e-10
#: Along an axis of more modes, the rounding of the positions alone is a larger error, and FINUFFT refuses.
MAX_MODES = 1_000_000
#: The most points of one three-dimensional transform, which takes 150 bytes for each.
_MAX_SLAB = 2_000_000
#: Nanoseconds for each atom and for each point of the block, in a transform of two and of three dimensions.
_COSTS = {2: (190, 60), 3: (1700, 220)}


def compact_basis(indices: Array) -> Ints:
    """An integer matrix with the determinant 1 or -1, whose rows give the nodes small new indices, the last the
    smallest.
    """
    spread = np.cov(indices[:: 1 + len(indices) // 4000].T, bias=True) + np.eye(3) / 100
    basis, shrinking = np.eye(3, dtype=np.int64), True
    while shrinking:
        shrinking = False
        for i, j in itertools.permutations(range(3), 2):
            step = round(float(basis[i] @ spread @ basis[j] / (basis[j] @ spread @ basis[j])))
            trials = [
                basis[i] - step * basis[j],
                *(basis[i] + a * basis[j] + b * basis[3 - i - j] for a in (-1, 1) for b in (-1, 1)),
            ]
            best = min(trials, key=lambda row: float(row @ spread @ row))
            if best @ spread @ best < 0.9 * (basis[i] @ spread @ basis[i]):
                basis[i], shrinking = best, True
    return basis[np.argsort(-np.einsum("ij,jk,ik->i", basis, spread, basis), kind="stable")]


@inner_loop
def _extent(indices: Array, basis: Ints, bounds: Ints) -> None:
    for n in range(len(indices)):
        for axis in range(3):
            new = basis[axis, 0] * indices[n, 0] + basis[axis, 1] * indices[n, 1] + basis[axis, 2] * indices[n, 2]
            bounds[0, axis], bounds[1, axis] = min(bounds[0, axis], new), max(bounds[1, axis], new)


@inner_loop
def _by_plane(indices: Array, normal: Ints, lowest: int, starts: Ints, order: Array) -> None:
    """A counting sort: the nodes of the plane p become `order[starts[p]:starts[p + 1]]`."""
    for n in range(len(indices)):
        starts[normal[0] * indices[n, 0] + normal[1] * indices[n, 1] + normal[2] * indices[n, 2] - lowest + 2] += 1
    for plane in range(2, len(starts)):
        starts[plane] += starts[plane - 1]
    for n in range(len(indices)):
        plane = normal[0] * indices[n, 0] + normal[1] * indices[n, 1] + normal[2] * indices[n, 2] - lowest + 1
        order[starts[plane]] = n
        starts[plane] += 1


@inner_loop
def _locate(
    indices: Array, rows: Array, basis: Ints, corner: Ints, shape: Ints, mesh: Floats, places: Ints, squares: Floats
) -> None:
    """For some nodes: where each is in a block that begins at `corner`, and its s squared."""
    for n in range(len(rows)):
        h, k, layer = indices[rows[n], 0], indices[rows[n], 1], indices[rows[n], 2]
        place, square = 0, 0.0
        for axis in range(3):
            place = (
                place * shape[axis] + basis[axis, 0] * h + basis[axis, 1] * k + basis[axis, 2] * layer - corner[axis]
            )
            square += (h * mesh[0, axis] + k * mesh[1, axis] + layer * mesh[2, axis]) ** 2
        places[n], squares[n] = place, square / 4


def _thickness(shape: Ints, atoms: int, threads: int) -> int:
    """How many planes to transform at once."""
    plane, planes = int(shape[0] * shape[1]), int(shape[2])
    slab = math.ceil(planes / max(threads, math.ceil(planes * plane / _MAX_SLAB)))
    flat = planes * (atoms * _COSTS[2][0] + plane * _COSTS[2][1])
    thick = math.ceil(planes / slab) * (atoms * _COSTS[3][0] + plane * max(slab, 12) * _COSTS[3][1])
    return slab if thick < flat else 1


def amplitudes(
    indices: Array,
    mesh: Floats,
    positions: Mapping[str, Floats],
    coarse: bool,
    symmetric: bool = False,
    factor: Factor | None = None,
    accuracy: float = _ACCURACY,
) -> Array:
    """F at the nodes K = indices @ mesh, given the positions of the atoms of each element.

    Where the nodes are `symmetric`, so that reversed they are their negatives, half of them follow from F(-K) = F(K)*.
    `factor` replaces the scattering factors of electrons.
    """
    factor = factor or partial(scattering_factor, coarse=coarse)
    total = np.zeros(len(indices), np.complex128)
    half = len(indices) // 2 * symmetric
    positions = {symbol: r for symbol, r in positions.items() if len(r)}
    if len(indices) and positions:
        _transform(np.ascontiguousarray(indices[half:], np.int32), mesh, positions, factor, accuracy, total[half:])
    np.conjugate(total[: -half - 1 : -1], out=total[:half])
    return total


def _transform(
    indices: Array, mesh: Floats, positions: Mapping[str, Floats], factor: Factor, accuracy: float, total: Array
) -> None:
    import finufft

    basis, bounds = compact_basis(indices), np.array([[2**62] * 3, [-(2**62)] * 3])
    _extent(indices, basis, bounds)
    shape, threads = bounds[1] - bounds[0] + 1, thread_count()
    if shape.max() > MAX_MODES:
        raise InputError(
            f"the mesh has {shape.max():,} nodes in one row, and the fast path is accurate up to {MAX_MODES:,}: "
            "raise c or lower Kmax"
        )
    starts, order = np.zeros(shape[2] + 2, np.int64), np.empty(len(indices), np.int32)
    _by_plane(indices, basis[2], bounds[0, 2], starts, order)
    block = np.array([*shape[:2], _thickness(shape, sum(map(len, positions.values())) // len(positions), threads)])
    rank, back = 2 + (block[2] > 1), np.rint(np.linalg.inv(basis))
    turns = {symbol: (u := r @ mesh.T @ back) - np.rint(u) for symbol, r in positions.items()}
    angles = {symbol: np.ascontiguousarray(2 * np.pi * u.T[:rank]) for symbol, u in turns.items()}
    mine: Any = threading.local()

    def slab(first: int) -> None:
        rows = order[starts[first] : starts[min(first + block[2], shape[2])]]
        if not len(rows):
            return
        corner = bounds[0] + [0, 0, first]
        places, squares, sums = np.empty(len(rows), np.int64), np.empty(len(rows)), np.zeros(len(rows), np.complex128)
        _locate(indices, rows, basis, corner, block, mesh, places, squares)
        if not hasattr(mine, "plan"):
            mine.plan = finufft.Plan(1, tuple(block[:rank].tolist()), eps=accuracy, isign=1, nthreads=1, upsampfac=2.0)
            mine.symbol = None
        for symbol, u in turns.items():
            if mine.symbol != symbol:
                mine.plan.setpts(*angles[symbol])
                mine.symbol = symbol
            shift = u @ (corner + block // 2)  # FINUFFT's modes lie around zero
            waves = mine.plan.execute(np.exp(2j * np.pi * (shift - np.rint(shift))))
            sums += factor(symbol, squares) * waves.ravel()[places]
        total[rows] = sums

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(slab, range(0, shape[2], block[2])))
