"""compute pe/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.atom_shares import KINDS, AtomShares, chosen_terms
from lammps_ext.styles.compute.tallied import ENERGIES, lammps_share, require_tallied
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class AtomEnergies:
    """`energies` has one value for each of `ids`, in the energy of the unit system `units`: 0 outside the group."""

    ids: Ints
    energies: Floats
    units: str | None


@register("pe/atom")
@dataclass(frozen=True)
class PeAtom(Analysis[AtomEnergies]):
    """Each atom's potential energy: an equal share of each term that it is in, without a tail correction

    Parameters
    ----------
    terms : list of str, default all
        Some of "pair", "bond", "angle", "dihedral", "improper", "kspace" and "fix".
    """

    needs_shares = True

    terms: Sequence[str] = KINDS

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, terms=chosen_terms(self.name, self.terms, KINDS))

    def words(self) -> tuple[Word, ...]:
        return tuple(self.terms)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        return cls(tuple(words), id=id, group=group)

    def measure(self, view: View) -> AtomEnergies:
        view.sub_styles("pair")  # a snapshot has no force field, and says so
        energies = AtomShares(view, "energy", self.terms).reference()
        return AtomEnergies(view.atoms.ids, np.where(view.group(self.group), energies, 0.0), view.units)

    def read(self, view: View) -> AtomEnergies:
        require_tallied(view, ENERGIES)
        return AtomEnergies(view.atoms.ids, view.output("compute", self.id, "atom"), view.units)

    def expected(self, view: View) -> list[Expected]:
        require_tallied(view, ENERGIES)
        return AtomShares(view, "energy", self.terms).expected(
            self.group, lambda: self.read(view).energies, lambda kind: lammps_share(view, self.name, kind)
        )

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
