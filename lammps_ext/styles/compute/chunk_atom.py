"""compute chunk/atom."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Ints
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.bins import Bins, Layers, bin_numbers
from lammps_ext.styles.compute.in_region import on_surface, selected
from lammps_ext.styles.snapshot_view import SnapshotView
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

ON_A_COPY = "compared on a new copy of the chunks: what LAMMPS holds from earlier steps is not compared"
_FROM_BOUNDS = "LAMMPS takes the origin of the bins from the bounds, though its manual says from the box"
_BINNINGS = {"bin/1d": 1, "bin/2d": 2, "bin/3d": 3}
_CHOICES = {
    "units": ("box", "lattice", "reduced"),
    "discard": ("yes", "no", "mixed"),
    "nchunk": ("once", "every", None),
    "ids": ("once", "nfreq", "every"),
}


@dataclass(frozen=True, eq=False)
class Chunks:
    """`chunk` has a number from 1 to `count` for each of the atoms `ids`, or 0 for one that is in no chunk."""

    ids: Ints
    chunk: Ints
    count: int
    units: str | None


@register("chunk/atom")
@dataclass(frozen=True)
class ChunkAtom(Analysis[Chunks]):
    """The chunk of each atom: its molecule, its type or its spatial bin

    Parameters
    ----------
    by
        "molecule", "type", or one to three `Bins`. The last of them runs fastest in the numbering.
    units
        Those of the bins: "box" (the default here), "lattice" (LAMMPS's default) or "reduced", as a tilted box needs.
    region
        The ID of a region that atoms must be in, if any.
    compress
        Whether empty chunks are left out of the numbering. The default is False.
    discard
        Whether an atom beyond the chunks is in none ("yes") or in the last ("no"). "mixed", the default for bins,
        discards only beyond a bound that is a number. The default otherwise is "yes".
    limit, exact
        The most chunks, or with `exact` their number. The default, 0, is no limit. Bins ignore it.
    limit_first
        Whether the limit applies before the compression. The default is False.
    nchunk, ids
        How often LAMMPS counts the chunks ("once", "every", or by default its choice) and assigns the atoms ("once",
        "nfreq", or by default "every"). The reference gives the chunks of the present state.

    >>> from lammps_ext import crystals
    >>> ChunkAtom(Bins("z", 2.0))(crystals.fcc(4.0).build(1)).count
    2
    """

    by: str | Bins | Sequence[Bins]
    units: str = "box"
    region: str | None = None
    compress: bool = False
    discard: str | None = None
    limit: int = 0
    exact: bool = False
    limit_first: bool = False
    nchunk: str | None = None
    ids: str = "every"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.by not in ("molecule", "type"):
            bins = tuple(self.by) if isinstance(self.by, Sequence) else (self.by,)
            if not bins or not all(isinstance(one, Bins) for one in bins):
                raise InputError(f"chunks are by 'molecule', by 'type' or by Bins, not by {self.by!r}")
            settle(self, by=bins)
            if len({one.axis for one in self.bins}) < len(bins):
                raise InputError("each axis can have only one set of bins")
        settle(self, discard=self.discard or ("mixed" if self.bins else "yes"), limit=whole("limit", self.limit, 0))
        settle(self, exact=self.exact and self.limit > 0)
        settle(self, limit_first=self.limit_first and self.compress and self.limit > 0)
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        if self.discard == "mixed" and not self.bins:
            raise InputError("discard 'mixed' is for bins only")
        if self.region is not None:
            identifier("the ID of a region", self.region)

    @property
    def bins(self) -> Sequence[Bins]:
        return () if isinstance(self.by, str | Bins) else self.by

    def words(self) -> tuple[Word, ...]:
        words: list[Word] = [self.by if isinstance(self.by, str) else f"bin/{len(self.bins)}d"]
        words += [word for one in self.bins for word in (one.axis, one.origin, one.width)]
        words += [word for one in self.bins for word in ("bound", one.axis, one.lo, one.hi)]
        limit: list[Word] = ["limit", self.limit, "exact" if self.exact else "max"] if self.limit else []
        compress: list[Word] = ["compress", "yes" if self.compress else "no"]
        words += limit + compress if self.limit_first else compress + limit
        for keyword in ("region", *_CHOICES):
            if getattr(self, keyword) is not None:
                words += [keyword, getattr(self, keyword)]
        return tuple(words)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        style, *rest = words or [""]
        if style.startswith(("c_", "f_", "v_")) or style in ("bin/sphere", "bin/cylinder"):
            raise NotModelledError(f"chunks by {style} are not modelled")
        bins: dict[str, Bins] = {}
        for _ in range(_BINNINGS.get(style, 0)):
            axis, origin, width = _take(rest, 3, style)
            if axis in bins:
                raise InputError("each axis can have only one set of bins")
            bins[axis] = Bins(axis, to_float(width), _place(origin))
        options: dict[str, Any] = {"units": "lattice"}
        while rest:
            keyword = rest.pop(0)
            if keyword == "bound":
                axis, lo, hi = _take(rest, 3, keyword)
                if axis in bins:
                    bins[axis] = replace(bins[axis], lo=_place(lo), hi=_place(hi))
            elif keyword == "limit":
                options.update(limit=to_float(*_take(rest, 1, keyword)), limit_first="compress" not in options)
                options["exact"] = options["limit"] > 0 and _take(rest, 1, keyword) == ["exact"]
            elif keyword == "pbc":  # it is for spheres and cylinders
                _take(rest, 1, keyword)
            elif keyword in ("region", "compress", *_CHOICES):
                (options[keyword],) = _take(rest, 1, keyword)
            else:
                raise NotModelledError(f"the keyword {keyword} is not modelled")
        return cls(tuple(bins.values()) or style, **options, id=id, group=group)

    def measure(self, view: View) -> Chunks:
        members = selected(view, self.group, self.region)
        if not self.bins:
            return self._by_label(view, members)
        grid, box = self._grids(view)[0], view.atoms.box
        numbers = bin_numbers(grid, box.fractional(view.atoms.positions), box, [1] * len(grid))
        return self._by_bin(view, grid, numbers * members)

    def read(self, view: View) -> Chunks:
        count, chunk = view.output("compute", self.id, "scalar"), view.output("compute", self.id, "atom")
        return Chunks(view.atoms.ids, np.rint(chunk).astype(np.int64), round(count), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        with view.with_copies({self.id: self.words_of_copy(view)}) as now:
            chunks, cause = self.as_rounded(now, view)
            count, chunk = now.output("compute", self.id, "scalar"), now.output("compute", self.id, "atom")
        bounded = any(isinstance(one.origin, str) and (one.lo, one.hi) != ("lower", "upper") for one in self.bins)
        note = f"{ON_A_COPY}; {_FROM_BOUNDS}" if bounded else ON_A_COPY
        return [
            Expected(chunks.count, 1.0, "scalar", "count", 0, lammps=count, note=note, cause=cause),
            Expected(chunks.chunk, 1.0, "atom", "chunk", 0, ("atom", chunks.ids), chunk, note, cause),
        ]

    def words_of_copy(self, view: View) -> list[str]:
        """The words of a new compute that has the script's chunks. Invoking the script's own would change its state."""
        self.require_present(view)
        if self.region is not None:
            view.region(self.region)
        if self.bins and self.units == "lattice" and self._spacings(view) != view.script.lattice:
            raise NotModelledError("the lattice has changed since the bins were defined")
        return [*view.script.computes[self.id], "ids", "every"]

    def require_present(self, view: View) -> None:
        """Raise unless the script's compute assigns atoms by where they are now."""
        has_moved = view.script.computes[self.id].step != view.setting("ntimestep")
        if self.ids != "every" and (self.bins or self.region) and has_moved:
            raise NotModelledError(f"with `ids {self.ids}` the chunks are those of an earlier step")

    def as_rounded(self, copy: View, original: View) -> tuple[Chunks, str]:
        """The reference's chunks, with LAMMPS's choice wherever rounding decides: on an edge or a region's surface.

        The text names the known fault, if one explains that LAMMPS has other chunks.
        """
        theirs = self.read(copy)
        members = np.where(
            on_surface(copy, self.group, self.region), theirs.chunk > 0, selected(copy, self.group, self.region)
        )
        chunks = self._rounded_bins(copy, members, theirs) if self.bins else self._by_label(copy, members)
        # LAMMPS has counted these as it set up the forces, so asking for the number changes nothing.
        by_default = self.by == "molecule" and not (self.nchunk or self.region or self.compress)
        if self.nchunk == "once" or by_default:
            held = round(original.output("compute", self.id, "scalar"))
            if held != theirs.count:
                raise NotModelledError(f"LAMMPS counted {held} chunks once, and there are now {theirs.count}")
        return chunks, "" if _are_equal(chunks, theirs) else self._fault(copy, members, theirs)

    def _fault(self, view: View, members: Bools, theirs: Chunks) -> str:
        if self.bins and self.units == "lattice":
            # The unit that LAMMPS gives the bounds of x, y and z is that of the first, second and third set of bins.
            spacings = dict(zip("xyz", view.script.lattice, strict=True))
            used = {axis: spacings[one.axis] for axis, one in zip("xyz", self.bins, strict=False)}
            bins = [one.with_bounds_times(used.get(one.axis, 1.0) / spacings[one.axis]) for one in self.bins]
            if _are_equal(replace(self, by=bins)._rounded_bins(view, members, theirs), theirs):
                return f"{KNOWN_FAULT}it does not take these bounds in lattice spacings of their axis; use units box"
        elif self.compress and not self.bins:
            labels = self._labels(view)
            if np.array_equal(_compressed(labels, members)[0], theirs.chunk):
                if self.limit and labels[members].max(initial=0) > self.limit:
                    return f"{KNOWN_FAULT}with compress yes, the limit does not apply to the chunks of the atoms"
                if np.any(labels[members] == 0):
                    return f"{KNOWN_FAULT}with compress yes, the atoms of molecule 0 become chunk 1"
        return ""

    def _rounded_bins(self, view: View, members: Bools, theirs: Chunks) -> Chunks:
        box, grids, candidates = view.atoms.box, self._grids(view), []
        fractions = box.fractional(view.atoms.positions)
        fitting = [grid for grid in grids if self.compress or _size(grid) == theirs.count]
        for grid in fitting or grids[:1]:
            numbers = bin_numbers(grid, fractions, box, [1] * len(grid)) * members
            below = bin_numbers(grid, fractions, box, [-1] * len(grid)) * members
            doubtful = np.flatnonzero(members & ((numbers != below) | (numbers == 0)))
            for sides in itertools.product((1, -1), repeat=len(grid)):
                other = bin_numbers(grid, fractions[doubtful], box, sides)
                if self.compress and np.any(other != numbers[doubtful]):
                    raise NotModelledError("atoms are on the edges of bins, so rounding decides which bins are empty")
                numbers[doubtful] = np.where(other == theirs.chunk[doubtful], other, numbers[doubtful])
            candidates.append(self._by_bin(view, grid, numbers))
            if _are_equal(candidates[-1], theirs):
                return candidates[-1]
        return candidates[0]

    def _spacings(self, view: View) -> Sequence[float] | None:
        if self.units == "reduced":
            return None
        if view.atoms.box.triclinic:
            raise InputError("bins in a triclinic box need units='reduced'")
        if self.units == "box":
            return 1.0, 1.0, 1.0
        if isinstance(view, SnapshotView):
            raise InputError("a snapshot has no lattice: give the bins units='box' or units='reduced'")
        defined = view.script.computes.get(self.id)
        is_this = defined and defined.style == self.name and self.of_script(defined, view) == self
        return defined.lattice if defined and is_this else view.script.lattice

    def _grids(self, view: View) -> list[tuple[Layers, ...]]:
        spacings = self._spacings(view)
        return list(itertools.product(*(one.layers(view.atoms.box, spacings, str(self.discard)) for one in self.bins)))

    def _by_bin(self, view: View, grid: Sequence[Layers], numbers: Ints) -> Chunks:
        count = _size(grid)
        if self.compress:
            numbers, count = _compressed(numbers, numbers > 0)
        return Chunks(view.atoms.ids, numbers, count, view.atoms.units)

    def _labels(self, view: View) -> Ints:
        labels = view.atoms.types if self.by == "type" else view.atoms.molecules
        if labels is None:
            raise NotModelledError("the atoms have no molecule IDs")
        return labels

    def _by_label(self, view: View, members: Bools) -> Chunks:
        atoms, labels = view.atoms, self._labels(view)
        count = atoms.ntypes if self.by == "type" else int(labels[members].max(initial=1))
        if self.compress:
            within = labels <= self.limit if self.limit_first else True
            labels, count = _compressed(labels, members & (labels > 0) & within)
        if self.limit:
            count = self.limit if self.exact else min(count, self.limit)
        numbers = np.where((labels >= 1) & (labels <= count), labels, count if self.discard == "no" else 0)
        return Chunks(atoms.ids, numbers * members, count, atoms.units)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls([Bins("z", 0.3, "center"), Bins("x", 0.17, 0.05, 0.2, 0.7)], "reduced", "slab", group="others")]


def _are_equal(one: Chunks, other: Chunks) -> bool:
    return one.count == other.count and np.array_equal(one.chunk, other.chunk)


def _size(grid: Sequence[Layers]) -> int:
    return math.prod(layers.count for layers in grid)


def _compressed(numbers: Ints, counted: Bools) -> tuple[Ints, int]:
    """The rank of each counted number among them, or 0, and how many chunks that makes."""
    used = np.unique(numbers[counted])
    return np.where(counted, np.searchsorted(used, numbers) + 1, 0), len(used)


def _take(words: list[str], count: int, owner: str) -> list[str]:
    if len(words) < count:
        raise InputError(f"{owner} of compute chunk/atom needs {count} values, not {' '.join(words)!r}")
    return [words.pop(0) for _ in range(count)]


def _place(word: str) -> float | str:
    return word if word in ("lower", "center", "upper") else to_float(word)
