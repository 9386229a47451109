"""compute coord/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Ints
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.command import Word, identifier, type_range
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings, listed_pairs
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.view import Expected, View

_SHORT = (
    "LAMMPS counts on its neighbour list, which misses pairs if it is out of date (see neigh_modify) "
    "or if some pair of types has a shorter cutoff than this compute"
)


@register("coord/atom")
@dataclass(frozen=True)
class Coord(Compute):
    """The number of neighbours within `cutoff` that are in the group `among`, for each of `types`

    >>> from lammps_ext import crystals
    >>> Coord(1.4).reference(crystals.hexagonal(1.0).build([4, 3]))[0].tolist()
    [6]
    """

    cutoff: float
    types: Sequence[int | str] = ("*",)
    among: str = "all"

    def __post_init__(self) -> None:
        super().__post_init__()
        words = str(self.types).split() if isinstance(self.types, str | int) else map(str, self.types)
        settle(self, cutoff=real("the cutoff", self.cutoff, 0, strict=True), types=tuple(words) or ("*",))
        identifier("the name of a group", self.among)
        for word in self.types:
            type_range(str(word), None)

    def words(self) -> tuple[Word, ...]:
        return "cutoff", self.cutoff, "group", self.among, *self.types

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if tuple(words[:1]) == ("orientorder",):
            raise NotModelledError("coord/atom orientorder is not modelled")
        grouped = tuple(words[2:3]) == ("group",)
        if len(words) < 2 + 2 * grouped or words[0] != "cutoff":
            raise InputError(f"expected 'cutoff R [group NAME] TYPE...', not {' '.join(words)!r}")
        return cls(to_float(words[1]), words[2 + 2 * grouped :], words[3] if grouped else "all", id=id, group=group)

    def reference(
        self,
        atoms: Structure,
        group: ArrayLike | None = None,
        around: ForceSettings | None = None,
        among: ArrayLike | None = None,
    ) -> Ints:
        """A row for each atom and a column for each of `types`. `group` and `among` are the masks of the two groups."""
        atoms = as_snapshot(atoms)
        around, counts = around or ForceSettings(), np.zeros((len(atoms), len(self.types)), np.int64)
        eligible = atoms.mask(among, self.among)
        selections = [eligible & np.isin(atoms.types, type_range(str(word), atoms.ntypes)) for word in self.types]
        for pairs, bonds_apart, _ in listed_pairs(atoms, np.full((atoms.ntypes + 1,) * 2, self.cutoff), around):
            for column, selected in enumerate(selections):
                np.add.at(counts[:, column], pairs.i, selected[pairs.j] & ~around.unlisted[bonds_apart])
        return np.asarray(counts * atoms.mask(group, self.group)[:, None])

    def expected(self, view: View) -> list[Expected]:
        """A neighbour on the cutoff may count or not."""
        atoms, around, group, among = view.atoms, view.force_settings(), view.group(self.group), view.group(self.among)
        values = view.output("compute", self.id, "atom").reshape(len(atoms), len(self.types))
        sides = [replace(self, cutoff=self.cutoff * (1 + side * CUTOFF_ROUNDING)) for side in (-1, 1)]
        fewest, most = view.once(lambda: [side.reference(atoms, group, around, among) for side in sides])
        cause = _SHORT if np.any(values < fewest) else ""
        return [Expected(np.clip(values, fewest, most), 1.0, "atom", tolerance=0, cause=cause)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(2.5, [1, "2*"])]
