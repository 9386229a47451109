"""compute pe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.compute.ke import Energy
from lammps_ext.styles.compute.thermodynamic import Thermodynamic, chosen_terms, compared
from lammps_ext.styles.totals import KINDS, Totals
from lammps_ext.styles.view import Expected, View


@register("pe")
@dataclass(frozen=True)
class Pe(Thermodynamic[Energy]):
    """The potential energy of the whole system, or some of its terms

    Parameters
    ----------
    terms
        Some of "pair", "bond", "angle", "dihedral", "improper", "kspace" and "fix" (default: all of them).
        The tail correction and the 1-4 terms of a dihedral count as "pair".
    """

    needs_shares: ClassVar[bool] = True

    terms: Sequence[str] = KINDS

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, terms=chosen_terms(self, self.terms, KINDS))

    def words(self) -> tuple[Word, ...]:
        return tuple(self.terms)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        return cls(words or KINDS, id=id, group=group)

    def measure(self, view: View) -> Energy:
        return Energy(Totals.of_references(view).energy(*self.terms).value, view.units)

    def read(self, view: View) -> Energy:
        return Energy(view.output("compute", self.id, "scalar"), view.units)

    def expected_from(self, totals: Totals) -> list[Expected]:
        return [compared("energy", totals.energy(*self.terms))]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls()]
