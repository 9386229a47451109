"""Crystals: sc, bcc, fcc, hcp, diamond, zinc blende, rock salt, and the hexagonal lattice in two dimensions.

>>> nickel = fcc(3.52)
>>> len(nickel.build(5)), nickel.coordination, round(nickel.packing_fraction, 4)
(500, 12, 0.7405)
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints, ints, norms
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import Snapshot

MAX_ATOMS = 100_000_000


@dataclass(frozen=True)
class Lattice:
    """A cell, and the fractional positions of its atoms. `conventional` is the volume of the textbook cell.

    A compound has `types`, one for each basis atom. Its `packing_fraction` is that of spheres of one size.
    """

    cell: Box
    basis: tuple[tuple[float, float, float], ...]
    conventional: float
    types: tuple[int, ...] | None = None

    def _distances(self) -> Floats:
        shifts = np.array(list(itertools.product(*[range(-2, 3) if p else [0] for p in self.cell.repeats])))
        fractions = (shifts[:, None] + self.basis).reshape(-1, 3) - self.basis[0]
        return np.sort(norms(fractions @ self.cell.vectors))[1:]

    @property
    def nearest_distance(self) -> float:
        return float(self._distances()[0])

    @property
    def coordination(self) -> int:
        """The number of nearest neighbours."""
        return int(np.count_nonzero(self._distances() < self.nearest_distance * (1 + 1e-9)))

    @property
    def density(self) -> float:
        """Atoms in a unit of volume, or of area."""
        return len(self.basis) / self.cell.volume

    @property
    def atoms_per_cell(self) -> int:
        """The atoms in the conventional cell: the cube, or for hcp the hexagonal prism."""
        return round(self.density * self.conventional)

    @property
    def packing_fraction(self) -> float:
        """The share of space that touching spheres, or discs, fill."""
        dimension = self.cell.dimension
        return self.density * math.pi / (2 * dimension) * self.nearest_distance**dimension

    def build(
        self, cells: int | Sequence[int] = 1, types: int | Sequence[int] | None = None, **fields: Any
    ) -> Snapshot:
        """A periodic crystal of so many cells along each axis. `types` is one type, or one for each basis atom.

        By default all atoms are of type 1, and a compound has the types 1 and 2. For a compound, `types` may also be
        one for each species. Other keywords, such as `masses` and `units`, go to the snapshot.
        """
        dimension = self.cell.dimension
        counts = [*ints("cells", [cells] * dimension if np.ndim(cells) == 0 else cells, (dimension,)).tolist(), 1][:3]
        if min(counts) < 1 or math.prod(counts) * len(self.basis) > MAX_ATOMS:
            raise InputError(
                f"a crystal needs at least one cell on each axis and at most {MAX_ATOMS:,} atoms, not {cells} cells"
            )
        corners = np.indices(counts[::-1]).reshape(3, -1).T[:, ::-1]
        positions = (corners[:, None] + self.basis).reshape(-1, 3) @ self.cell.vectors
        edges = self.cell.vectors * np.array(counts)[:, None]
        tilt = edges[[1, 2, 2], [0, 0, 1]] if self.cell.triclinic else None
        box = Box(self.cell.lo, self.cell.lo + np.diag(edges), tilt, dimension=dimension)
        return Snapshot(box, positions, np.tile(self._basis_types(types), len(corners)), **fields)

    def _basis_types(self, types: int | Sequence[int] | None) -> Ints:
        species = np.array(self.types or [1] * len(self.basis))
        if types is None:
            return species
        if self.types and np.shape(types) == (species.max(),):
            return np.asarray(ints("types", types, (None,))[species - 1])
        return ints("types", np.full(len(species), types) if np.ndim(types) == 0 else types, (len(species),))


def _cubic(a: float, *basis: tuple[float, float, float]) -> Lattice:
    return Lattice(Box([0, 0, 0], [a, a, a]), ((0, 0, 0), *basis), a**3)


def sc(a: float) -> Lattice:
    """Simple cubic, with the edge a."""
    return _cubic(a)


def bcc(a: float) -> Lattice:
    """Body-centred cubic, with the edge a."""
    return _cubic(a, (0.5, 0.5, 0.5))


def fcc(a: float) -> Lattice:
    """Face-centred cubic, with the edge a."""
    return _cubic(a, (0.5, 0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5))


def _two_fcc(a: float, shift: float) -> Lattice:
    """An fcc lattice of type 1, and one of type 2 that is shifted by this share of the cube's diagonal."""
    first = fcc(a)
    second = tuple(((x + shift) % 1, (y + shift) % 1, (z + shift) % 1) for x, y, z in first.basis)
    return replace(first, basis=first.basis + second, types=(1, 1, 1, 1, 2, 2, 2, 2))


def diamond(a: float) -> Lattice:
    """Diamond cubic, as of silicon, with the edge a: two fcc lattices, (1/4, 1/4, 1/4) apart."""
    return replace(zincblende(a), types=None)


def zincblende(a: float) -> Lattice:
    """Zinc blende, as of GaAs, with the edge a: type 1 on an fcc lattice, and type 2 at (1/4, 1/4, 1/4) from it."""
    return _two_fcc(a, 0.25)


def rocksalt(a: float) -> Lattice:
    """Rock salt, as of NaCl, with the edge a: type 1 on an fcc lattice, and type 2 at (1/2, 1/2, 1/2) from it."""
    return _two_fcc(a, 0.5)


def hcp(a: float, c: float | None = None, orthogonal: bool = True) -> Lattice:
    """Hexagonal close-packed, with c along z and ideal by default: a box of four atoms, or a rhombic cell of two."""
    c = a * math.sqrt(8 / 3) if c is None else c
    prism = 1.5 * math.sqrt(3) * a * a * c
    if orthogonal:
        basis = ((0, 0, 0), (0.5, 0.5, 0), (0.5, 5 / 6, 0.5), (0, 1 / 3, 0.5))
        return Lattice(Box([0, 0, 0], [a, a * math.sqrt(3), c]), basis, prism)
    return Lattice(Box([0, 0, 0], [a, a * math.sqrt(0.75), c], [-a / 2, 0, 0]), ((0, 0, 0), (1 / 3, 2 / 3, 0.5)), prism)


def hexagonal(a: float) -> Lattice:
    """The close-packed lattice in two dimensions, with rows along x, in a box of two atoms."""
    cell = Box([0, 0, -a / 2], [a, a * math.sqrt(3), a / 2], dimension=2)
    return Lattice(cell, ((0, 0, 0), (0.5, 0.5, 0)), cell.volume)
