"""compute com/chunk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.chunk_atom import ON_A_COPY, Chunks
from lammps_ext.styles.compute.per_chunk import PerChunk
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class ChunkCentres:
    """`positions` has x, y and z for each chunk, in the length of the unit system `units`. An empty chunk has zeros."""

    positions: Floats
    units: str | None


@register("com/chunk")
@dataclass(frozen=True)
class ComChunk(PerChunk[ChunkCentres]):
    """The centre of mass of each chunk, from unwrapped positions

    It is sum(m r) / sum(m), over the chunk's atoms that are in the group.

    Parameters
    ----------
    chunks
        A `ChunkAtom`, or the ID of a `compute chunk/atom` of the simulation.

    >>> from lammps_ext import compute, crystals
    >>> ComChunk(compute.ChunkAtom("type"))(crystals.fcc(4.0).build(1).replace(masses=[1.0])).positions.tolist()
    [[1.0, 1.0, 1.0]]
    """

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) != 1:
            raise InputError(f"compute com/chunk takes the ID of its chunks, not {' '.join(words)!r}")
        return cls(words[0], id=id, group=group)

    def of_chunks(self, view: View, chunks: Chunks) -> ChunkCentres:
        return ChunkCentres(self.mean(view, chunks, view.atoms.unwrapped), view.atoms.units)

    def read(self, view: View) -> ChunkCentres:
        return ChunkCentres(view.output("compute", self.id, "array"), view.atoms.units)

    def compared(self, view: View, chunks: Chunks) -> Expected:
        ours, theirs = self.of_chunks(view, chunks).positions, self.read(view).positions
        scale, rows = float(np.abs(view.atoms.unwrapped).max(initial=0)), ("chunk", np.arange(1, chunks.count + 1))
        return Expected(ours, scale, "array", "positions", rows=rows, lammps=theirs, note=ON_A_COPY)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("molecules")]
