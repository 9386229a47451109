"""What computes with a row for each chunk share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier, logical_lines
from lammps_ext.styles.base import settle
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.chunk_atom import ChunkAtom, Chunks
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.view import COPY_PREFIX, Expected, View

R = TypeVar("R")


@dataclass(frozen=True)
class PerChunk(Analysis[R]):
    """`chunks` is a `ChunkAtom`, which is then defined with this compute as ID_chunks, or the ID of one."""

    example_needs = "compute molecules others chunk/atom molecule\n"

    chunks: ChunkAtom | str

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.chunks, ChunkAtom):
            settle(self, chunks=replace(self.chunks, id=f"{self.id}_chunks"))
        else:
            identifier("chunks, unless it is a ChunkAtom,", self.chunks)

    def words(self) -> tuple[Word, ...]:
        return (self.chunks if isinstance(self.chunks, str) else self.chunks.id,)

    def commands(self, directory: PathLike = "") -> list[str]:
        return [*(() if isinstance(self.chunks, str) else self.chunks.commands()), *super().commands()]

    @classmethod
    def parse(cls, commands: str | Iterable[str]) -> Self:
        """The wrapper for its command, which that of its chunks may precede."""
        lines = [line for _, line in logical_lines(commands if isinstance(commands, str) else "\n".join(commands))]
        if len(lines) != 2:
            return super().parse(lines)
        chunks, compute = ChunkAtom.parse(lines[0]), super().parse(lines[1])
        if compute.chunks != chunks.id:
            raise InputError(f"compute {compute.id} uses the chunks {compute.chunks}, not {chunks.id}")
        return replace(compute, chunks=chunks)

    @abstractmethod
    def of_chunks(self, view: View, chunks: Chunks) -> R:
        """The result from the formula."""

    @abstractmethod
    def compared(self, view: View, chunks: Chunks) -> Expected:
        """What LAMMPS should have for these chunks, with what it has."""

    def measure(self, view: View) -> R:
        return self.of_chunks(view, self._chunk_atom(view).measure(view))

    def expected(self, view: View) -> list[Expected]:
        source = self._chunk_atom(view)
        group, style, _, *keywords = view.script.computes[self.id]
        copies = {source.id: source.words_of_copy(view), self.id: [group, style, COPY_PREFIX + source.id, *keywords]}
        with view.with_copies(copies) as now:
            chunks, cause = source.as_rounded(now, view)
            if cause and source.limit:  # LAMMPS would write beyond its table of chunks
                raise NotModelledError(f"its chunks have {cause}")
            return [replace(self.compared(now, chunks), cause=cause)]

    def mean(self, view: View, chunks: Chunks, values: Floats) -> Floats:
        """The mean of each column over each chunk, weighted by mass. An empty chunk has zeros."""
        masses = masses_of(view.atoms) * view.group(self.group)
        sums = [np.bincount(chunks.chunk, masses * column, chunks.count + 1)[1:] for column in (1, *values.T)]
        return np.asarray(np.column_stack(sums[1:]) / np.where(sums[0] > 0, sums[0], 1)[:, None])

    def _chunk_atom(self, view: View) -> ChunkAtom:
        if isinstance(self.chunks, ChunkAtom):
            return self.chunks
        defined = view.script.computes.get(self.chunks)
        if defined is None or defined.style != ChunkAtom.name:
            raise NotModelledError(f"there is no compute chunk/atom with the ID {self.chunks}: give a ChunkAtom")
        source = ChunkAtom.of_script(defined, view)
        source.require_present(view)
        return source
