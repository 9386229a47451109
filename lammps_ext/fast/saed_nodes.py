"""The nodes of a diffraction mesh, in a time that follows their number and not the block around them."""

from __future__ import annotations

import math

import numpy as np

from lammps_ext.fast.cells import inner_loop
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.mesh import Mesh


@inner_loop
def _chord(basis: Floats, x: float, y: float, z: float, square: float) -> tuple[float, float]:
    """The range of h in which (x, y, z) + h * basis[0] has a length squared below `square`: its middle and half
    width.
    """
    step = basis[0, 0] ** 2 + basis[0, 1] ** 2 + basis[0, 2] ** 2
    middle = -(x * basis[0, 0] + y * basis[0, 1] + z * basis[0, 2]) / step
    return middle, math.sqrt(max(middle * middle + (square - x * x - y * y - z * z) / step, 0.0))


@inner_loop
def _nodes(basis: Floats, limits: Ints, kmax: float, centre: Floats, inner: float, outer: float, found: Array) -> int:
    """Count the nodes and store those that there is room for. Each row of h is narrowed down, then tested exactly."""
    count = 0
    for layer in range(-limits[2], limits[2] + 1):
        for k in range(-limits[1], limits[1] + 1):
            x0, y0 = k * basis[1, 0] + layer * basis[2, 0], k * basis[1, 1] + layer * basis[2, 1]
            z0 = k * basis[1, 2] + layer * basis[2, 2]
            middle, half = _chord(basis, x0, y0, z0, kmax * kmax)
            first, last, hole = max(middle - half - 1, -limits[0]), min(middle + half + 1, limits[0]), 0.0
            if outer > 0:
                middle, half = _chord(basis, x0 - centre[0], y0 - centre[1], z0 - centre[2], outer)
                first, last = max(first, middle - half - 1), min(last, middle + half + 1)
                hole = _chord(basis, x0 - centre[0], y0 - centre[1], z0 - centre[2], inner)[1] - 1
            h = math.ceil(first)
            while h <= last:
                if abs(h - middle) < hole:
                    h = max(math.floor(middle + hole), h + 1)
                    continue
                x = h * basis[0, 0] + k * basis[1, 0] + layer * basis[2, 0]
                y = h * basis[0, 1] + k * basis[1, 1] + layer * basis[2, 1]
                z = h * basis[0, 2] + k * basis[1, 2] + layer * basis[2, 2]
                inside = x * x + y * y + z * z < kmax * kmax
                if inside and outer > 0:
                    inside = inner < (x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2 < outer
                if inside and count < len(found):
                    found[count, 0], found[count, 1], found[count, 2] = h, k, layer
                count += inside
                h += 1
    return count


def nodes(mesh: Mesh) -> Array:
    """The indices (h, k, l), with h fastest and l slowest."""
    shell = (0.0, 0.0) if mesh.centre is None else mesh.squares
    centre, count = np.zeros(3) if mesh.centre is None else mesh.centre, int(1.3 * mesh.estimate())
    while True:
        found = np.empty((count, 3), np.int32)
        count = _nodes(mesh.basis, mesh.limits, mesh.kmax, centre, *shell, found)
        if count <= len(found):
            return found[:count]
