"""compute cluster/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings, listed_pairs
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.late_ghosts import refresh_ghosts
from lammps_ext.styles.view import Expected, View

_SHORT = (
    "LAMMPS joins atoms on its neighbour list, which misses pairs if it is out of date (see neigh_modify) "
    "or if some pair of types has a shorter cutoff than this compute"
)


@dataclass(frozen=True, eq=False)
class Clusters:
    """For each atom of `ids`, `cluster` is the lowest atom ID in its cluster, or 0 outside the group."""

    ids: Ints
    cluster: Ints
    units: str | None

    @property
    def sizes(self) -> dict[int, int]:
        """The number of atoms in each cluster, by the cluster's ID, the largest first."""
        names, counts = np.unique(self.cluster[self.cluster > 0], return_counts=True)
        order = np.argsort(-counts, kind="stable")
        return dict(zip(names[order].tolist(), counts[order].tolist(), strict=True))


@register("cluster/atom")
@dataclass(frozen=True)
class Cluster(Analysis[Clusters]):
    """The cluster of each atom: those that a chain of steps shorter than `cutoff` leads to

    Only atoms of the group are joined. Pairs that `special_bonds` takes off the neighbour list are no steps: in a
    snapshot with bonds, those are the 1-2, 1-3 and 1-4 neighbours.

    Parameters
    ----------
    cutoff
        In length units. Inside LAMMPS it may not exceed the pair style's.

    Examples
    --------
    >>> from lammps_ext import crystals
    >>> Cluster(3.0)(crystals.fcc(4.0).build(2)).sizes
    {1: 32}
    """

    cutoff: float

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, cutoff=real("the cutoff", self.cutoff, 0, strict=True))

    def words(self) -> tuple[Word, ...]:
        return (self.cutoff,)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) != 1:
            raise InputError(f"compute cluster/atom takes one cutoff, not {' '.join(words)!r}")
        return cls(to_float(words[0], "the cutoff"), id=id, group=group)

    def measure(self, view: View) -> Clusters:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        [cluster] = view.once(lambda: _lowest_ids(atoms, group, around, [self.cutoff]))
        return Clusters(atoms.ids, cluster, atoms.units)

    def read(self, view: View) -> Clusters:
        cluster = view.output("compute", self.id, "atom").astype(np.int64)
        return Clusters(view.atoms.ids, cluster, view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        sides = [self.cutoff * (1 - CUTOFF_ROUNDING), self.cutoff * (1 + CUTOFF_ROUNDING)]
        apart, joined = view.once(lambda: _lowest_ids(atoms, group, around, sides))
        if np.any(
            apart != joined
        ):  # LAMMPS is not asked: it may never finish if only one atom of a pair sees the other
            raise NotModelledError("rounding decides whether some clusters are joined: a pair lies on the cutoff")
        cause = refresh_ghosts(view)
        values = view.output("compute", self.id, "atom")
        if not cause and len(np.unique(values)) > len(np.unique(joined)):
            cause = _SHORT
        return [Expected(joined, 1.0, "atom", "cluster", tolerance=0, cause=cause)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.12, group="others")]


def _lowest_ids(atoms: Snapshot, group: Bools, around: ForceSettings, cutoffs: Sequence[float]) -> list[Ints]:
    """For each of `cutoffs`, the lowest ID in each atom's cluster."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends, lengths = [np.zeros((2, 0), np.int32)], [np.zeros(0)]
    reach = np.full((atoms.ntypes + 1,) * 2, max(cutoffs))
    for block, bonds_apart, _ in listed_pairs(atoms, reach, around, half=True):
        pairs = block[group[block.i] & group[block.j] & ~around.unlisted[bonds_apart]]
        ends.append(np.array([pairs.i, pairs.j], np.int32))
        lengths.append(pairs.r)
    (first, second), r = np.concatenate(ends, axis=1), np.concatenate(lengths)
    results = []
    for cutoff in cutoffs:
        near = r < cutoff
        graph = coo_array((near[near], (first[near], second[near])), shape=(len(atoms), len(atoms)))
        count, components = connected_components(graph, directed=False)
        lowest = np.full(count, np.iinfo(np.int64).max)
        np.minimum.at(lowest, components, atoms.ids)
        results.append(lowest[components] * group)
    return results
