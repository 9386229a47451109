"""The reciprocal part of an Ewald sum, taken to convergence. The Coulomb constant is 1 here.

E = (2 pi / V) sum over k of exp(-k^2 / 4 g^2) |S(k)|^2 / k^2, where S(k) = sum of q exp(i k.r).

exp(i k.r) is a product of one factor for each edge of the cell, so a plane of structure factors is a matrix product.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints

#: Calls `function(part, parts)` for each part, perhaps on a rank of its own, and returns all the results.
Split = Callable[[Callable[[int, int], Any]], list[Any]]

#: The most wave vectors, and the most products of a wave vector and an atom, that a sum may have.
MAX_WAVES, MAX_TERMS = 4e6, 2e11
_BLOCK = 512


def unsplit(function: Callable[[int, int], Any]) -> list[Any]:
    """All the work as one part."""
    return [function(0, 1)]


@dataclass(frozen=True, eq=False)
class Charges:
    """Point charges in a periodic cell: its `edges` as rows, and the positions as `fractions` of them.

    The fractions count from the cell's `corner`.
    """

    edges: Floats
    fractions: Floats
    values: Floats
    corner: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @property
    def volume(self) -> float:
        return float(np.linalg.det(self.edges))

    @property
    def reciprocal(self) -> Floats:
        """The rows that whole numbers multiply to give a wave vector."""
        return np.asarray(2 * np.pi * np.linalg.inv(self.edges).T, dtype=float)


def screened_coulomb(squares: Floats, g: float) -> Floats:
    """4 pi exp(-k^2 / 4 g^2) / k^2 for each k^2, and 0 for k = 0."""
    return np.asarray(4 * np.pi * np.exp(-squares / (4 * g**2)) / np.where(squares > 0, squares, np.inf))


class EwaldSum:
    """The waves whose Gaussian factor is above `smallest`, and their structure factors.

    Attributes
    ----------
    indices, vectors, squares, energies
        For each wave: its three whole numbers, k, k^2 and its energy. A wave whose first number is positive stands
        for its opposite too.
    """

    def __init__(self, charges: Charges, g: float, smallest: float = 1e-16, split: Split = unsplit) -> None:
        self.charges, self.g, self._split = charges, g, split
        radius = 2 * g * math.sqrt(-math.log(smallest))
        self._reach = (radius * np.linalg.norm(charges.edges, axis=1) / (2 * np.pi)).astype(int)
        count = 4 * math.prod(float(reach + 1) for reach in self._reach)
        if count > MAX_WAVES or count * len(charges.values) > MAX_TERMS:
            raise NotModelledError(f"an Ewald sum of {count:.2g} waves on {len(charges.values)} atoms is too large")
        axes = np.arange(self._reach[0] + 1), _alternating(self._reach[1]), _alternating(self._reach[2])
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        self._inside = np.sum((grid @ charges.reciprocal) ** 2, axis=-1) <= radius**2
        #: For each plane, how many of its rows and columns hold a wave.
        self._extents = [(_extent(plane.any(axis=1)), _extent(plane.any(axis=0))) for plane in self._inside]
        self.indices: Ints = grid[self._inside]
        self.vectors: Floats = self.indices @ charges.reciprocal
        self.squares: Floats = np.sum(self.vectors**2, axis=1)
        #: 2 for a wave that stands for its opposite too, and else 1.
        self.multiplicity: Ints = 1 + (self.indices[:, 0] > 0)
        self._weights = self.multiplicity * screened_coulomb(self.squares, g) / charges.volume
        self._to_waves = _real_to_complex(self._reach[2])
        self._factors = (sum(split(self._structure_factors)) @ self._to_waves)[self._inside]
        self.energies: Floats = self._weights * np.abs(self._factors) ** 2 / 2

    def virial(self) -> Floats:
        """Minus the derivative of the energy by a strain, as a 3 x 3 matrix."""
        stretch = 2 * self.energies * (1 / np.where(self.squares > 0, self.squares, np.inf) + 1 / (4 * self.g**2))
        return np.asarray(self.energies.sum() * np.eye(3) - self.vectors.T @ (stretch[:, None] * self.vectors))

    def on_atoms(self, chosen: Array | bool = True) -> tuple[Floats, Floats]:
        """The energy of each charge and the force on it, from all waves or from those of a mask."""
        amplitudes = np.zeros(self._inside.shape, complex)
        amplitudes[self._inside] = chosen * self._weights * self._factors.conj()
        both = amplitudes, 1j * amplitudes * _alternating(self._reach[2])
        tables = [np.swapaxes(values @ self._to_waves.T, 1, 2) for values in both]
        planes = [
            [np.ascontiguousarray(table[h, :columns, :rows]).view(float) for table in tables]
            for h, (rows, columns) in enumerate(self._extents)
        ]
        found = np.concatenate(self._split(lambda part, parts: self._potential(planes, part, parts)))
        q = self.charges.values
        return q * found[:, 0] / 2, -q[:, None] * (found[:, 1:] @ self.charges.reciprocal)

    def _blocks(self, part: int, parts: int) -> Iterator[tuple[Floats, Array, Array, Floats]]:
        """A part's charges in blocks, with their phase factors along each edge: the last as cosines and sines."""
        fractions, values = (np.array_split(a, parts)[part] for a in (self.charges.fractions, self.charges.values))
        for start in range(0, len(values), _BLOCK):
            x, y, z = (_powers(fractions[start : start + _BLOCK, axis], self._reach[axis]) for axis in range(3))
            signed = np.stack([y, y.conj()], axis=-1).reshape(len(y), -1)[:, 1:]
            real = z.view(float)[:, 1:].copy()
            real[:, 0] = 1
            yield values[start : start + _BLOCK], x, signed, real

    def _structure_factors(self, part: int, parts: int) -> Array:
        sums = np.zeros(self._inside.shape, complex)
        for q, x, y, z in self._blocks(part, parts):
            for h, (rows, columns) in enumerate(self._extents):
                weighted = np.ascontiguousarray((q * x[:, h])[:, None] * y[:, :rows])
                sums[h, :rows, :columns] += (z[:, :columns].T @ weighted.view(float)).view(complex).T
        return sums

    def _potential(self, planes: list[list[Floats]], part: int, parts: int) -> Floats:
        """For each charge of a part: the potential, and its derivative by the phase along each edge."""
        found = [np.zeros((0, 4))]
        along_y = 1j * _alternating(self._reach[1])
        for q, x, y, z in self._blocks(part, parts):
            sums = np.zeros((len(q), 4), complex)
            for h, (rows, columns) in enumerate(self._extents):
                level, slope = ((z[:, :columns] @ table).view(complex) * y[:, :rows] for table in planes[h])
                ones = np.ones(rows, complex)
                total = level @ ones
                sums += x[:, h, None] * np.stack([total, 1j * h * total, level @ along_y[:rows], slope @ ones], axis=1)
            found.append(sums.real)
        return np.concatenate(found)


def _alternating(reach: int) -> Ints:
    """0, 1, -1, 2, -2 and so on, so that the short waves come last."""
    steps = np.arange(2 * reach + 1)
    return np.asarray((steps + 1) // 2 * np.where(steps % 2, 1, -1))


def _extent(used: Array) -> int:
    """How many of 0, 1, -1, 2, -2, ... hold all that are used, in whole pairs."""
    return int(np.flatnonzero(used).max(initial=0) + 1) | 1


def _powers(fractions: Floats, reach: int) -> Array:
    """exp(2 pi i m s) for each fraction s (rows) and m from 0 to `reach`."""
    table = np.ones((len(fractions), reach + 1), complex)
    table[:, 1:] = np.exp(2j * np.pi * fractions)[:, None]
    return np.cumprod(table, axis=1)


def _real_to_complex(reach: int) -> Array:
    """The matrix that turns 1, cos t, sin t, cos 2t, ... into 1, exp(it), exp(-it), exp(2it), ..."""
    matrix = np.eye(2 * reach + 1, dtype=complex)
    matrix[1:, 1:] = np.kron(np.eye(reach), [[1, 1], [1j, -1j]])
    return matrix
