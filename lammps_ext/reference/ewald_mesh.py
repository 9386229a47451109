"""A model of particle-mesh Ewald (P3M), which tells how large its error is for given charges.

It follows Hockney and Eastwood, with the leading term of their influence function. The Coulomb constant is 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.reference.ewald_sum import Charges, screened_coulomb

MAX_POINTS = 1e7
_ALIASES = np.arange(-20, 21)[:, None]
_BLOCK = 2048


@dataclass(frozen=True)
class Mesh:
    """`shape` points, over `order` of which a charge spreads along each edge.

    With `analytic`, forces come from the slope of the spreading function and not from a factor i k. `staggered`
    averages two meshes that are half a cell apart.

    The analytic form gives each charge a force on itself. It is subtracted as in LAMMPS, with a phase that counts from
    the origin. That cancels it only if the origin is a mesh point.
    """

    shape: tuple[int, ...]
    order: int
    analytic: bool = False
    staggered: bool = False

    def solve(self, charges: Charges, g: float) -> tuple[Floats, Floats]:
        """The energy of each wave, in the order of an FFT, and the force on each charge."""
        from scipy import fft

        if (points := math.prod(self.shape)) > MAX_POINTS:
            raise NotModelledError(f"a mesh of {points} points is too large to model")
        numbers = np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in self.shape), indexing="ij")
        vectors = np.stack(numbers, axis=-1) @ charges.reciprocal
        influence = screened_coulomb(np.sum(vectors**2, axis=-1), g) * self._sharpening() / charges.volume
        shifts = (0.0, 0.5) if self.staggered else (0.0,)
        energies, field = np.zeros(self.shape), np.zeros((len(charges.values), 3))
        for shift in shifts:
            places = charges.fractions * self.shape + shift
            density = fft.fftn(self._spread(places, charges.values))
            energies += influence * np.abs(density) ** 2 / 2
            potential = influence * density * points
            if self.analytic:
                grid = fft.ifftn(potential).real
                slopes = np.stack([self._gather(places, [grid], axis)[:, 0] for axis in range(3)], axis=1)
                from_origin = places + charges.corner @ np.linalg.inv(charges.edges) * self.shape
                slopes -= charges.values[:, None] * self._own_slopes(from_origin, influence)
                field -= (slopes * self.shape) @ charges.reciprocal / (2 * np.pi)
            else:
                field -= self._gather(places, [fft.ifftn(1j * vectors[..., a] * potential).real for a in range(3)])
        return energies / len(shifts), charges.values[:, None] * field / len(shifts)

    def _transforms(self, offset: int = 0) -> list[Floats]:
        """For each edge, the transform U of the spreading function: a row for each alias, a column for each wave."""
        return [np.sinc(np.fft.fftfreq(n) + _ALIASES + offset) ** self.order for n in self.shape]

    def _sharpening(self) -> Floats:
        """U^2 / (sum of U^2 over the aliases)^2. On staggered meshes the odd aliases cancel."""
        squares = [u**2 for u in self._transforms()]
        aliased = _outer([u.sum(axis=0) for u in squares]) ** 2
        if self.staggered:
            aliased = (aliased + _outer([(u * (-1.0) ** _ALIASES).sum(axis=0) for u in squares]) ** 2) / 2
        return _outer([u[len(u) // 2] for u in squares]) / aliased

    def _own_slopes(self, places: Floats, influence: Floats) -> Floats:
        """The two leading harmonics of the slope of a unit charge's energy with itself, along each edge."""
        slopes, plain = np.zeros_like(places), self._transforms()
        for harmonic in (1, 2):
            shifted = self._transforms(harmonic)
            for axis in range(3):
                overlaps = [(u * (shifted[a] if a == axis else u)).sum(axis=0) for a, u in enumerate(plain)]
                turn = 2 * np.pi * harmonic
                slopes[:, axis] -= np.sum(influence * _outer(overlaps)) * turn * np.sin(turn * places[:, axis])
        return slopes

    def _stencils(self, places: Floats, sloped: int | None = None) -> Iterator[tuple[slice, Ints, Floats]]:
        """For blocks of charges: the mesh points of each, and their weights or the slope of those along one edge."""
        for start in range(0, len(places), _BLOCK):
            rows = slice(start, start + _BLOCK)
            moved = places[rows] + self.order / 2
            last, count = np.floor(moved).astype(int), len(moved)
            points, weights = np.zeros((count, 1), int), np.ones((count, 1))
            for axis, n in enumerate(self.shape):
                line = (last[:, axis, None] - np.arange(self.order)) % n
                spline = _spline(moved[:, axis] - last[:, axis], self.order, axis == sloped)
                points = (points[:, :, None] * n + line[:, None]).reshape(count, -1)
                weights = (weights[:, :, None] * spline[:, None]).reshape(count, -1)
            yield rows, points, weights

    def _spread(self, places: Floats, values: Floats) -> Floats:
        density = np.zeros(math.prod(self.shape))
        for rows, points, weights in self._stencils(places):
            np.add.at(density, points.ravel(), (weights * values[rows, None]).ravel())
        return density.reshape(self.shape)

    def _gather(self, places: Floats, grids: list[Floats], sloped: int | None = None) -> Floats:
        found, flat = np.zeros((len(places), len(grids))), [grid.ravel() for grid in grids]
        for rows, points, weights in self._stencils(places, sloped):
            for column, grid in enumerate(flat):
                found[rows, column] = np.einsum("ij,ij->i", grid[points], weights)
        return found


def _outer(lines: list[Array]) -> Floats:
    return np.asarray(np.einsum("i,j,k->ijk", *lines))


def _spline(offsets: Floats, order: int, sloped: bool) -> Floats:
    """The cardinal B-spline of an order, or its slope, at offset + 0, 1, ... order - 1."""
    x = offsets[:, None] + np.arange(order)
    values = np.zeros_like(x)
    values[:, 0] = 1
    for n in range(2, order + 1):
        before = np.roll(values, 1, axis=1)
        values = values - before if sloped and n == order else (x * values + (n - x) * before) / (n - 1)
    return values
