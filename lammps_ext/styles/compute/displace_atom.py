"""compute displace/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.origin import Followed, FromOrigin
from lammps_ext.styles.compute.unwrapped import rounding, scale_of_length, unwrapped
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class Displacements:
    """A row of `vectors` and one of `lengths` for each of `ids`, in the length of the unit system `units`."""

    ids: Ints
    vectors: Floats
    lengths: Floats
    units: str | None


@register("displace/atom")
@dataclass(frozen=True)
class DisplaceAtom(FromOrigin[Displacements]):
    """Each atom's displacement since it was defined, r - r0, from unwrapped positions

    It is zero outside the group.

    Parameters
    ----------
    refresh
        The atom-style variable that picks the atoms whose r0 `dump_modify refresh` renews. Default None. With one,
        there is no reference.

    Examples
    --------
    >>> from lammps_ext import crystals
    >>> start = crystals.fcc(4.0).build(1)
    >>> DisplaceAtom()(start.replace(positions=start.positions + [3, 0, 4]), origin=start).lengths.tolist()
    [5.0, 5.0, 5.0, 5.0]
    """

    is_mean = False

    refresh: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.refresh is not None:
            identifier("the variable of refresh", self.refresh)

    def words(self) -> tuple[Word, ...]:
        return () if self.refresh is None else ("refresh", self.refresh)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if words and (len(words) != 2 or words[0] != "refresh"):
            raise InputError(f"compute displace/atom takes only 'refresh VARIABLE', not {' '.join(words)!r}")
        return cls(words[1] if words else None, id=id, group=group)

    def _displacements(self, atoms: Followed) -> Displacements:
        if self.refresh is not None:
            raise NotModelledError("with `refresh`, dumps move its origins")
        vectors = np.zeros((len(atoms.now), 3))
        vectors[atoms.members] = unwrapped(atoms.now)[atoms.members] - unwrapped(atoms.origin)[atoms.rows]
        return Displacements(atoms.now.ids.copy(), vectors, np.linalg.norm(vectors, axis=1), atoms.now.units)

    def measure(self, view: View) -> Displacements:
        return self._displacements(self.follow(view))

    def read(self, view: View) -> Displacements:
        values = view.output("compute", self.id, "atom").reshape(-1, 4)
        return Displacements(view.atoms.ids.copy(), values[:, :3], values[:, 3], view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms = self.follow(view)
        moved = self._displacements(atoms)
        scale = scale_of_length(float(moved.lengths.max(initial=0)), rounding(atoms.now, atoms.origin))
        return [Expected(np.column_stack([moved.vectors, moved.lengths]), scale, "atom", cause=atoms.cause)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
