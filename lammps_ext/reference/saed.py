"""Kinematic diffraction by the direct sum: F(K) = the sum over atoms of f(|K| / 2) exp(2 pi i K.r)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.mesh import Mesh
from lammps_ext.model.scattering import Factor, scattering_factor

_BLOCK = 1_000_000


def nodes(mesh: Mesh) -> Array:
    """The indices (h, k, l) of all nodes, with h fastest and l slowest, by testing every point of the block."""
    hs, ks, ls = (np.arange(-limit, limit + 1, dtype=np.int32) for limit in mesh.limits)
    k, h = (grid.ravel() for grid in np.meshgrid(ks, hs, indexing="ij"))
    found = []
    for layer in ls:
        x, y, z = (h * a + k * b + layer * c for a, b, c in mesh.basis.T)
        inside = x * x + y * y + z * z < mesh.kmax * mesh.kmax
        if mesh.centre is not None:
            square = (x - mesh.centre[0]) ** 2 + (y - mesh.centre[1]) ** 2 + (z - mesh.centre[2]) ** 2
            inside &= (square > mesh.squares[0]) & (square < mesh.squares[1])
        found.append(np.column_stack([h[inside], k[inside], np.full(inside.sum(), layer)]))
    return np.concatenate(found)


def amplitudes(k: Floats, positions: Mapping[str, Floats], coarse: bool, factor: Factor | None = None) -> Array:
    """F at each row of K, given the positions of the atoms of each element.

    `factor` replaces the scattering factors of electrons.
    """
    factor = factor or (lambda symbol, s_squared: scattering_factor(symbol, s_squared, coarse))
    total = np.zeros(len(k), complex)
    for symbol, r in positions.items():
        step = max(_BLOCK // max(len(r), 1), 1)
        for start in range(0, len(k), step):
            block = k[start : start + step]
            turns = block @ r.T
            waves = np.exp(2j * np.pi * (turns - np.rint(turns))).sum(axis=1)
            total[start : start + step] += factor(symbol, np.sum(block**2, axis=1) / 4) * waves
    return total
