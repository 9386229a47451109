"""Miller indices for the rings and spots of cubic and hexagonal crystals.

>>> nickel = unit_cell("fcc 3.52")
>>> nickel.index_spacing(2.03), nickel.index_spacing(3.52)
(((1, 1, 1),), ())
>>> str(recognise([2.0323, 1.76, 1.2445, 1.0613, 1.0161]))
'fcc, a = 3.52 Å'
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model import crystals
from lammps_ext.model.arrays import Bools, Floats, Ints, norms

Hkl: TypeAlias = tuple[int, ...]

CUBIC = ("sc", "bcc", "fcc", "diamond")
HEXAGONAL = ("hcp", "hexagonal")
#: By default a reflection may miss its place by this share of |K|.
TOLERANCE = 0.01
_MOST_REFLECTIONS = 5_000_000
#: A lattice is recognised from this many of the innermost rings. Further out, some reflection fits any ring.
_FEWEST_RINGS, _MOST_RINGS = 4, 9
_HCP_RATIOS = (1.5, 1.95)


@dataclass(frozen=True)
class UnitCell:
    """A crystal's conventional cell, whose reflections are at K = h a* + k b* + l c*, with d = 1 / |K|.

    Parameters
    ----------
    kind
        "sc", "bcc", "fcc", "diamond", "hcp" or "hexagonal". It says which reflections are absent; "sc" and
        "hexagonal" have them all.
    a
        The edge, in Angstroms.
    c
        The height of a hexagonal cell, in Angstroms. For "hcp" the default is the ideal a sqrt(8 / 3).
    """

    kind: str
    a: float
    c: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in CUBIC + HEXAGONAL:
            raise InputError(f"the lattice must be one of {', '.join(CUBIC + HEXAGONAL)}, not {self.kind!r}")
        if self.kind in CUBIC and self.c is not None:
            raise InputError(f"the lattice {self.kind} is cubic and takes one length, not two")
        if self.kind == "hexagonal" and self.c is None:
            raise InputError("a hexagonal lattice needs two lengths, a and c")
        if self.kind == "hcp" and self.c is None:
            object.__setattr__(self, "c", self.a * math.sqrt(8 / 3))
        for length in (self.a, self.c):
            if length is not None and not 0 < length < math.inf:
                raise InputError(f"a lattice constant must be positive and finite, not {length}")

    def __str__(self) -> str:
        return f"{self.kind}, a = {self.a:.2f} Å" + (f", c = {self.c:.2f} Å" if self.c else "")

    @property
    def reciprocal(self) -> Floats:
        """The rows a*, b* and c*, with a along x and c along z."""
        if self.c is None:
            return np.eye(3) / self.a
        edges = [[self.a, 0, 0], [-self.a / 2, self.a * math.sqrt(0.75), 0], [0, 0, self.c]]
        return np.asarray(np.linalg.inv(edges).T, float)

    def allows(self, hkl: Ints) -> Bools:
        """Which rows of indices are reflections, and not systematically absent."""
        odd, total = (hkl % 2).sum(axis=1), hkl.sum(axis=1)
        absent = {
            "bcc": total % 2 == 1,
            "fcc": odd % 3 != 0,
            "diamond": (odd % 3 != 0) | (total % 4 == 2),
            "hcp": ((hkl[:, 0] - hkl[:, 1]) % 3 == 0) & (hkl[:, 2] % 2 == 1),
        }
        return np.asarray(hkl.any(axis=1) & ~absent.get(self.kind, np.zeros(len(hkl), bool)))

    def reflections(self, kmax: float) -> Ints:
        """The indices of all reflections with |K| <= kmax, the highest first."""
        limits = [int(kmax * edge) + 1 for edge in (self.a, self.a, self.c or self.a)]
        if 8 * math.prod(limits) > _MOST_REFLECTIONS:
            raise InputError(f"the lattice ({self}) has too many reflections to index: are its lengths in Angstroms?")
        hkl = limits - np.indices([2 * limit + 1 for limit in limits]).reshape(3, -1).T
        return np.asarray(hkl[self.allows(hkl) & (norms(hkl @ self.reciprocal) <= kmax)])

    def family(self, hkl: Sequence[int]) -> Hkl:
        """The indices that stand for all reflections that symmetry makes of this one."""
        if self.kind in CUBIC:
            return tuple(sorted(map(abs, hkl), reverse=True))
        smallest, middle, _ = sorted(map(abs, (hkl[0], hkl[1], hkl[0] + hkl[1])))
        return middle, smallest, abs(hkl[2])

    def spacing(self, hkl: Sequence[int]) -> float:
        """The distance d between the planes, in Angstroms."""
        return 1 / float(np.linalg.norm(np.array(hkl) @ self.reciprocal))

    def index_spacing(self, d: float, tolerance: float = TOLERANCE) -> tuple[Hkl, ...]:
        """The families of planes whose spacing is nearest to d, and within `tolerance` of it as a share.

        There are several where they coincide, as 511 and 333 do.
        """
        return self.index_spacings([d], tolerance)[0]

    def index_spacings(self, spacings: ArrayLike, tolerance: ArrayLike = TOLERANCE) -> list[tuple[Hkl, ...]]:
        """`index_spacing` for many spacings, with one tolerance or one for each."""
        lengths = 1 / np.asarray(spacings, float)
        slack = lengths * np.asarray(tolerance, float)
        hkl = self.reflections(float((lengths + slack).max(initial=0)))
        families = sorted({self.family(row) for row in hkl[(hkl >= 0).all(axis=1)].tolist()}, reverse=True)
        known = np.array([1 / self.spacing(family) for family in families])
        found = []
        for length, allowed in zip(lengths, slack, strict=True):
            miss = np.abs(known - length)
            nearest = np.flatnonzero(miss <= min(allowed, miss.min(initial=np.inf) + 1e-9))
            found.append(tuple(families[row] for row in nearest))
        return found

    def index_vectors(self, k: ArrayLike, tolerance: ArrayLike = TOLERANCE) -> list[Hkl | None]:
        """The signed indices of vectors K, strongest first, in the one orientation of the crystal that fits most.

        A vector that is no reflection in that orientation gets None.
        """
        vectors = np.asarray(k, float).reshape(-1, 3)
        hkl, fits = self._indices(vectors, tolerance, self.orientation(vectors, tolerance))
        return [tuple(row) if fit else None for row, fit in zip(hkl.tolist(), fits, strict=True)]

    def orientation(self, k: Floats, tolerance: ArrayLike = TOLERANCE) -> Floats:
        """The rows a*, b* and c*, turned to fit most of the vectors. Of equal fits, the least turned is taken."""
        if self._indices(k, tolerance, self.reciprocal)[1].all():
            return self.reciprocal
        turns = sorted([np.eye(3), *self._turns(k, norms(k) * np.asarray(tolerance))], key=lambda turn: -turn.trace())
        bases = [self.reciprocal @ turn for turn in turns]
        return max(bases, key=lambda basis: int(self._indices(k, tolerance, basis)[1].sum()))

    def _indices(self, k: Floats, tolerance: ArrayLike, basis: Floats) -> tuple[Ints, Bools]:
        hkl = np.rint(k @ np.linalg.inv(basis)).astype(np.int64)
        return hkl, self.allows(hkl) & (norms(hkl @ basis - k) <= norms(k) * np.asarray(tolerance))

    def _turns(self, k: Floats, slack: Floats) -> Iterator[Floats]:
        """The rotations that take two reflections to two of the first vectors."""
        lengths = norms(k[:12])
        known = self.reflections(float(lengths.max() + slack.max())) @ self.reciprocal
        pairs = [
            [first, second]
            for first, second in itertools.combinations(range(len(lengths)), 2)
            if abs(k[first] @ k[second]) < 0.9 * lengths[first] * lengths[second]
        ]
        for pair in pairs[:3]:
            ones, others = (known[np.abs(norms(known) - lengths[row]) <= slack[row]] for row in pair)
            apart = np.linalg.norm(ones[:, None] - others, axis=2) - np.linalg.norm(k[pair[0]] - k[pair[1]])
            for one, other in np.argwhere(np.abs(apart) <= slack[pair].sum())[:200]:
                left, _, right = np.linalg.svd(np.array([ones[one], others[other]]).T @ k[pair])
                yield left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


LatticeLike: TypeAlias = UnitCell | crystals.Lattice | str | Sequence[str | float]


def unit_cell(lattice: LatticeLike) -> UnitCell:
    """The cell of "fcc 3.52", ("hcp", 3.21, 5.21) or `crystals.fcc(3.52)`."""
    if isinstance(lattice, UnitCell):
        return lattice
    if isinstance(lattice, crystals.Lattice):
        a, _, c = lattice.cell.lengths.tolist()
        for kind, made in [("sc", crystals.sc(a)), ("bcc", crystals.bcc(a)), ("fcc", crystals.fcc(a))]:
            if lattice.basis == made.basis and np.allclose(lattice.cell.vectors, made.cell.vectors):
                return UnitCell(kind, a)
        if lattice.basis in (crystals.hcp(a).basis, crystals.hcp(a, orthogonal=False).basis):
            return UnitCell("hcp", a, c)
        raise InputError("of the lattices in `crystals`, sc, bcc, fcc and hcp can be indexed, and this is none of them")
    try:
        name, *words = lattice.split() if isinstance(lattice, str) else lattice
        lengths = [float(word) for word in words]
    except (TypeError, ValueError):
        lengths = []
    if len(lengths) not in (1, 2):
        raise InputError(f"expected a lattice such as 'fcc 3.52' or 'hcp 3.21 5.21', found {lattice!r}")
    return UnitCell(str(name).lower(), *lengths)


def hkl_text(hkl: Sequence[int]) -> str:
    """Indices as plain text: "200", but "1 -1 1" and "10 0 0"."""
    return ("" if all(0 <= index < 10 for index in hkl) else " ").join(map(str, hkl))


def recognise(
    spacings: ArrayLike, tolerance: float = TOLERANCE, k: ArrayLike | None = None, blend: float = 0.0
) -> UnitCell | None:
    """The lattice that has these rings and no others between them, or None if none has, or several have.

    `spacings` has one d for each ring. With `k`, the spots of a single crystal, the lattice must fit those too, and
    if they lie in a plane, only its reflections in that plane must be there. A square or hexagonal net of spots is
    never recognised, since sc, bcc and fcc all have one. A ring may be missing within `blend` of another, in
    1/Angstrom, as broad rings merge.
    """
    lengths = np.sort(1 / np.asarray(spacings, float))[:_MOST_RINGS]
    if len(lengths) < _FEWEST_RINGS:
        return None
    spots = None if k is None else np.asarray(k, float)
    fitting: dict[str, UnitCell] = {}
    for guess in _guesses(lengths):
        cell = _refined(guess, lengths, tolerance)
        if cell and cell.kind not in fitting and _has_no_others(cell, lengths, tolerance, spots, blend):
            fitting[cell.kind] = cell
    return next(iter(fitting.values())) if len(fitting) == 1 else None


def _guesses(lengths: Floats) -> Iterator[UnitCell]:
    """The cells for which the innermost rings are reflections of low order."""
    squares = {"sc": (1, 2), "bcc": (2, 6), "fcc": (3, 4, 8), "diamond": (3, 8)}  # h^2 + k^2 + l^2
    for kind, sums in squares.items():
        for total in sums:
            yield UnitCell(kind, math.sqrt(total) / float(lengths[0]))
    for across, other in itertools.permutations(lengths[:3].tolist(), 2):
        for in_plane in (4 / 3, 4):  # 100 or 110
            a = math.sqrt(in_plane) / across
            for c_star_squared in (other**2 / 4, other**2 - 4 / (3 * a * a)):  # 002 or 101
                if c_star_squared > 0 and _HCP_RATIOS[0] < c_star_squared**-0.5 / a < _HCP_RATIOS[1]:
                    yield UnitCell("hcp", a, c_star_squared**-0.5)


def _refined(cell: UnitCell, lengths: Floats, tolerance: float) -> UnitCell | None:
    """The cell scaled to fit the rings best, if it then has them all."""
    if lengths[-1] > 8 * lengths[0]:
        return None
    families = cell.index_spacings(1 / lengths, 2 * tolerance)
    if not all(families) or len(set(families)) < len(families):
        return None
    known = np.array([1 / cell.spacing(family[0]) for family in families])
    scale = float(known @ known / (known @ lengths))
    if np.abs(known / scale / lengths - 1).max() > tolerance:
        return None
    return replace(cell, a=cell.a * scale, c=cell.c and cell.c * scale)


def _has_no_others(cell: UnitCell, lengths: Floats, tolerance: float, spots: Floats | None, blend: float) -> bool:
    hkl = cell.reflections(float(lengths[-1]))
    if spots is not None:
        spots = spots[norms(spots) <= lengths[-1] * (1 + tolerance)]
        found = cell.index_vectors(spots, 2 * tolerance)
        if None in found:
            return False
        _, spreads, directions = np.linalg.svd(np.array(found, float), full_matrices=False)
        for normal in directions[spreads < 1e-6]:
            hkl = hkl[np.abs(hkl @ normal) < 1e-6]
    misses = np.abs(norms(hkl @ cell.reciprocal)[:, None] - lengths)
    return bool((misses <= np.maximum(tolerance * lengths, blend)).any(axis=1).all())
