"""pair_style mesocnt. It has a wrapper but no reference."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import atomic_units
from lammps_ext.reference.evaluation import Evaluation
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import real, settle, whole
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle


@dataclass(frozen=True)
class Mesocnt(PairStyle):
    """The van der Waals attraction between nanotubes, from a table. The wheel has the one for (10, 10) tubes.

    `cutoff` is that of the neighbour list, and should be three segments or more. Nodes at the end of a tube must
    have one of `end_types`. With `neighbours="id"`, each tube needs its own molecule ID and consecutive atom IDs.

    >>> Mesocnt(60.0, [2]).commands()
    ['pair_style mesocnt 60.0 chain id', 'pair_coeff * * C_10_10.mesocnt 2']
    """

    name = "mesocnt"

    cutoff: float
    end_types: Sequence[int]
    table: PathLike = "C_10_10.mesocnt"
    mode: str = "chain"
    neighbours: str = "id"

    def __post_init__(self) -> None:
        ends = tuple(whole("an end type", number, 1) for number in self.end_types)
        settle(self, cutoff=real("cutoff", self.cutoff, 0, strict=True), end_types=ends, table=os.fspath(self.table))
        if not ends or self.mode not in ("chain", "segment") or self.neighbours not in ("id", "topology"):
            raise InputError(
                "pair_style mesocnt needs end types, the mode chain or segment, and neighbours by id or topology"
            )

    def settings(self) -> tuple[Word, ...]:
        return self.cutoff, self.mode, self.neighbours

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [("*", "*", self.table, *self.end_types)]

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        """LAMMPS wants bonded nodes on the neighbour list for this style."""
        atomic_units(setup.units, "pair_style mesocnt")
        return ["special_bonds lj 1 1 1"] * ("special_bonds" not in setup.latest) + super().commands_for(
            setup, directory
        )

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        _, _, table, *ends = part.rows[-1]
        return cls(to_float(part.arguments[0]), [to_int(word) for word in ends], table, *part.arguments[1:])

    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        raise NotModelledError("there is no reference for this style")
