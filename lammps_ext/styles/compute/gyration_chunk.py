"""compute gyration/chunk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.chunk_atom import ON_A_COPY, Chunks
from lammps_ext.styles.compute.per_chunk import PerChunk
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class ChunkGyration:
    """`radius` has a length for each chunk, in the unit system `units`. `tensor`, if it was asked for, has xx, yy, zz,
    xy, xz and yz for each, in length squared. An empty chunk has zeros."""

    radius: Floats
    tensor: Floats | None
    units: str | None


@register("gyration/chunk")
@dataclass(frozen=True)
class GyrationChunk(PerChunk[ChunkGyration]):
    """The radius of gyration of each chunk, from unwrapped positions

    Its square is sum(m (r - r_cm)^2) / sum(m), over the chunk's atoms that are in the group.

    Parameters
    ----------
    chunks
        A `ChunkAtom`, or the ID of a `compute chunk/atom` of the simulation.
    tensor
        Whether the result has the tensor too. The default is False.
    """

    tensor: bool = False

    def words(self) -> tuple[Word, ...]:
        return (*super().words(), "tensor") if self.tensor else super().words()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if not words or set(words[1:]) - {"tensor"}:
            raise InputError(f"expected 'CHUNKS [tensor]', not {' '.join(words)!r}")
        return cls(words[0], len(words) > 1, id=id, group=group)

    def of_chunks(self, view: View, chunks: Chunks) -> ChunkGyration:
        positions = view.atoms.unwrapped
        offsets = positions - np.vstack([np.zeros(3), self.mean(view, chunks, positions)])[chunks.chunk]
        tensor = self.mean(view, chunks, offsets[:, [0, 1, 2, 0, 0, 1]] * offsets[:, [0, 1, 2, 1, 2, 2]])
        return ChunkGyration(_radius(tensor), tensor if self.tensor else None, view.atoms.units)

    def read(self, view: View) -> ChunkGyration:
        if not self.tensor:
            return ChunkGyration(view.output("compute", self.id, "vector"), None, view.atoms.units)
        tensor = view.output("compute", self.id, "array")
        return ChunkGyration(_radius(tensor), tensor, view.atoms.units)

    def compared(self, view: View, chunks: Chunks) -> Expected:
        ours, theirs = self.of_chunks(view, chunks), self.read(view)
        scale, rows = float(np.abs(view.atoms.unwrapped).max(initial=0)), ("chunk", np.arange(1, chunks.count + 1))
        if ours.tensor is None:
            return Expected(ours.radius, scale, "vector", "radius", rows=rows, lammps=theirs.radius, note=ON_A_COPY)
        scale *= max(ours.radius.max(initial=0), 1e-8 * scale)  # the offsets may be mere rounding
        return Expected(ours.tensor, scale, "array", "tensor", rows=rows, lammps=theirs.tensor, note=ON_A_COPY)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("molecules", tensor=True)]


def _radius(tensor: Floats) -> Floats:
    return np.asarray(np.sqrt(tensor[:, :3].sum(axis=1)))
