"""compute rdf."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import is_number, to_float, to_int
from lammps_ext.io.snapshots import read_frames
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.ase_atoms import Structure
from lammps_ext.model.command import YES, Word, is_plain, is_type_range, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import rdf as plain
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.late_ghosts import refresh_ghosts
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

MAX_BINS = 1_000_000
_BONDED = (
    "as in LAMMPS, pairs whose special_bonds weights are both 0 are left out, though the manual says that they count "
    "with long-range Coulomb"
)
_SHORT = (
    f"{KNOWN_FAULT}it misses pairs that are not on the neighbour list. Where some types have a shorter pair cutoff "
    "than the longest, give the keyword cutoff; otherwise the list is out of date (see neigh_modify)"
)
_STALE = "LAMMPS still divides by the counts of types that the run began with: use 'compute_modify ID dynamic/dof yes'"


@dataclass(frozen=True, eq=False)
class RadialDistribution:
    """g(r) and the running coordination number, with a row for each bin and a column for each of `pairs`.

    Attributes
    ----------
    r
        The middle of each bin, in the length of the unit system `units`.
    g
        The radial distribution function, a pure number.
    coordination
        The mean number of neighbours out to the far edge of each bin.
    pairs
        The types of the central atoms and of their neighbours, for each column.
    frames
        How many snapshots this is the mean of.
    """

    r: Floats
    g: Floats
    coordination: Floats
    pairs: tuple[tuple[str, ...], ...]
    units: str | None
    frames: int = 1


@register("rdf")
@dataclass(frozen=True)
class Rdf(Analysis[RadialDistribution]):
    """The radial distribution function g(r) and the coordination number, for pairs of types

    g = n V / (P v), where n of the P ordered pairs of two different atoms are in a shell of volume v, and V is the
    volume of the box. Both are areas in two dimensions. Both atoms must be in the group. Pairs whose `special_bonds`
    weights are both 0 are not in n: in a snapshot with bonds, those are the 1-2, 1-3 and 1-4 neighbours.

    Parameters
    ----------
    bins
        The number of shells, of equal width, between 0 and the cutoff. By default 100.
    pairs
        For each histogram the central and the neighbouring types: 2, "2*4", "*" or a label. By default all with all.
    cutoff
        In length units. By default the longest cutoff of the pair style; a snapshot has none, and needs this.

    Examples
    --------
    >>> from lammps_ext import crystals
    >>> Rdf(4, cutoff=4.4)(crystals.fcc(4.0).build(3)).coordination[:, 0].tolist()
    [0.0, 0.0, 12.0, 18.0]
    """

    bins: int = 100
    pairs: Sequence[Sequence[int | str]] = (("*", "*"),)
    cutoff: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, bins=whole("bins", self.bins, 1), pairs=_valid_pairs(self.pairs))
        if self.bins > MAX_BINS:
            raise InputError(f"bins is {self.bins}, and the limit is {MAX_BINS:,}")
        if self.cutoff is not None:
            settle(self, cutoff=real("the cutoff", self.cutoff, 0, strict=True))

    def words(self) -> tuple[Word, ...]:
        return self.bins, *(word for pair in self.pairs for word in pair), "cutoff", self.cutoff or 0.0

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        rest, cutoffs = list(words), []
        while rest[-2:-1] == ["cutoff"]:
            cutoffs.append(to_float(rest[-1], "the cutoff"))
            del rest[-2:]
        if len(rest) % 2 == 0:
            raise InputError(f"expected 'BINS [ITYPE JTYPE]... [cutoff R]', not {' '.join(words)!r}")
        pairs = list(zip(rest[1::2], rest[2::2], strict=True))
        return cls(to_int(rest[0]), pairs, cutoffs[0] if cutoffs and cutoffs[0] > 0 else None, id=id, group=group)

    def measure(self, view: View) -> RadialDistribution:
        atoms, selections, around = view.atoms, self._selections(view), _without_bonded(view.force_settings())
        edges = np.linspace(0, self.cutoff or _pair_cutoff(view), self.bins + 1)
        within = view.once(lambda: plain.pairs_within(atoms, edges[1:], selections, around))
        g, coordination = plain.normalised(atoms.box, edges, selections, within)
        return RadialDistribution((edges[:-1] + edges[1:]) / 2, g, coordination, self._names, atoms.units)

    def read(self, view: View) -> RadialDistribution:
        table = view.output("compute", self.id, "array")
        return RadialDistribution(table[:, 0], table[:, 1::2], table[:, 2::2], self._names, view.atoms.units)

    def average(self, frames: Iterable[Structure] | PathLike, group: ArrayLike | None = None) -> RadialDistribution:
        """The mean over a trajectory. Each frame has its own volume and counts, as under `fix ave/time`.

        Parameters
        ----------
        frames
            Snapshots, or a file that `io.read_frames` reads. One frame is held at a time.
        group
            True or False for each atom, in every frame. By default all atoms.
        """
        if isinstance(frames, str | os.PathLike):
            frames = read_frames(frames)
        elif not isinstance(frames, Iterable):
            raise InputError(f"expected several snapshots or the path of a file, found {frames!r:.80}")
        results = (self(atoms, group) for atoms in frames)
        if (first := next(results, None)) is None:
            raise InputError("there are no frames to average")
        g, coordination, count = first.g, first.coordination, 1
        for result in results:
            if result.units != first.units:
                raise InputError(f"frame {count} has the units {result.units}, and the first has {first.units}")
            g, coordination, count = g + result.g, coordination + result.coordination, count + 1
        return replace(first, g=g / count, coordination=coordination / count, frames=count)

    def expected(self, view: View) -> list[Expected]:
        """A pair on the edge of a bin may be on either side. Without a cutoff, the bins are as wide as LAMMPS's."""
        atoms, selections, listed = view.atoms, self._selections(view), view.force_settings()
        cause = refresh_ghosts(view)
        around, lammps = _without_bonded(listed), self.read(view)
        if lammps.g.shape != (self.bins, len(self.pairs)):
            return [Expected(np.zeros((self.bins, 1 + 2 * len(self.pairs))), 1.0, "array")]
        edges = np.linspace(0, self.cutoff or 2 * self.bins * real("the first r", lammps.r[0], 0), self.bins + 1)
        fewest, most = view.once(lambda: plain.pairs_within_rounding(atoms, edges[1:], selections, around))
        counted = lammps.coordination * [np.count_nonzero(centres) for centres, _ in selections]
        within = np.clip(np.rint(np.nan_to_num(counted)), fewest, most)
        g, coordination = plain.normalised(atoms.box, edges, selections, within)

        note = _BONDED if len(atoms.bonds) and np.any(around.unlisted != listed.unlisted) else ""
        if self._counts_have_changed(view):
            cause = _STALE
        elif not cause and np.allclose(counted, np.rint(counted), rtol=1e-12) and np.all(np.rint(counted) <= most):
            cause = _SHORT if np.any(np.rint(counted) < fewest) else ""
        rows = "bin", np.arange(1, self.bins + 1)
        checks = [Expected((edges[:-1] + edges[1:]) / 2, edges[-1], "array", "r", rows=rows, lammps=lammps.r)]
        for quantity, ours, theirs in ("g", g, lammps.g), ("coordination", coordination, lammps.coordination):
            scale = float(ours.max()) or 1.0
            checks.append(Expected(ours, scale, "array", quantity, rows=rows, lammps=theirs, note=note, cause=cause))
        return checks

    @property
    def _names(self) -> tuple[tuple[str, ...], ...]:
        return _valid_pairs(self.pairs)

    def _selections(self, view: View) -> list[plain.Selection]:
        atoms, group = view.atoms, view.group(self.group)
        return [(group & _of_types(atoms, first), group & _of_types(atoms, second)) for first, second in self._names]

    def _counts_have_changed(self, view: View) -> bool:
        """Whether atoms have changed their types in a run, unknown to LAMMPS's compute."""
        if view.start is None or len(view.start) != len(view.atoms):
            return False
        definition = view.script.computes.get(self.id)
        if definition is None or definition.modified("dynamic/dof") in YES:
            return False
        group = view.group(self.group)
        return not np.array_equal(np.sort(view.start.types[group]), np.sort(view.atoms.types[group]))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(20), cls(12, [(1, 2), ("*", 2), (1, 1)], 2.2, group="some")]


def _valid_pairs(pairs: Sequence[Sequence[int | str]]) -> tuple[tuple[str, ...], ...]:
    listed = list(pairs) if isinstance(pairs, Iterable) else [pairs]
    if any(isinstance(pair, str) or np.shape(pair) != (2,) for pair in listed):
        raise InputError(f"expected a list of pairs of types, such as [(1, 1), (1, '2*')], found {pairs!r:.80}")
    names = tuple(tuple(map(str, pair)) for pair in listed)
    for word in (word for pair in names for word in pair):
        if is_type_range(word) or not is_plain(word) or is_number(word) or word == "cutoff":
            type_range(word, None)
    return names or (("*", "*"),)


def _of_types(atoms: Snapshot, word: str) -> Bools:
    """Which atoms a type, a range of types or a label selects."""
    numbers = {label: number for number, label in atoms.labels.get("atom", {}).items()}
    if word == "*":
        return np.ones(len(atoms), bool)
    if not is_type_range(word) and word not in numbers:
        raise InputError(f"there is no atom type {word!r}; the labels are {', '.join(numbers) or 'none'}")
    if is_type_range(word) and not atoms.numbered and atoms.ntypes > 1:
        raise InputError(f"the file does not say which atoms are of type {word}: select among {', '.join(numbers)}")
    return np.isin(atoms.types, type_range(numbers.get(word, word), atoms.ntypes))


def _without_bonded(around: ForceSettings) -> ForceSettings:
    """Settings that leave out the pairs without a weight, even where the neighbour list keeps them."""
    return replace(around, keeps_special=False)


def _pair_cutoff(view: View) -> float:
    view.evaluate_again()
    cutoff = view.pair_cutoff()
    if cutoff is None or cutoff <= 0:
        raise NotModelledError("there is no pair style's cutoff to go by: give one, as in Rdf(100, cutoff=10.0)")
    return cutoff
