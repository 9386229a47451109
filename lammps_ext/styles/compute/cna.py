"""compute cna/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.common_neighbours import COORDINATIONS, STRUCTURES, UNKNOWN, structures_of
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings
from lammps_ext.reference.shells import shells_of
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.local_structure import Certainty
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

#: LAMMPS warns of "too many neighbors in CNA" beyond this number.
_MOST_KEPT = 16
_CROWDED = (
    f"{KNOWN_FAULT}it keeps only {_MOST_KEPT} neighbours of an atom, so it misjudges the atoms next to one with more"
)
_WHY = "a pair lies on the cutoff, or a neighbour has pairs that are off the neighbour list"


@dataclass(frozen=True, eq=False)
class CrystalStructures:
    """`values` has a number for the atoms `ids`: 1 fcc, 2 hcp, 3 bcc, 4 icosahedral, 5 unknown, 0 outside the group."""

    ids: Ints
    values: Ints
    units: str | None

    @property
    def counts(self) -> dict[str, int]:
        """How many atoms of the group have each structure."""
        return {name: int(np.sum(self.values == number)) for number, name in enumerate(STRUCTURES) if number}


@register("cna/atom")
@dataclass(frozen=True)
class Cna(Analysis[CrystalStructures]):
    """The crystal structure around each atom, by common neighbour analysis

    Each neighbour has a signature: the neighbours in common, the bonds among those, and the longest chain of bonds.
    fcc has twelve 421, hcp six 421 and six 422, bcc six 444 and eight 666, and an icosahedron twelve 555.

    Parameters
    ----------
    cutoff
        Atoms nearer than this length are bonded: about 0.854 a for fcc, and 1.207 a for bcc and hcp.

    >>> from lammps_ext import crystals
    >>> Cna(3.08)(crystals.fcc(3.61).build(2)).counts
    {'fcc': 32, 'hcp': 0, 'bcc': 0, 'icosahedral': 0, 'unknown': 0}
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
            raise InputError(f"compute cna/atom takes a cutoff, not {' '.join(words)!r}")
        return cls(to_float(words[0], "the cutoff"), id=id, group=group)

    def measure(self, view: View) -> CrystalStructures:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        return CrystalStructures(atoms.ids, view.once(lambda: self._reference(atoms, group, around))[0], atoms.units)

    def _reference(self, atoms: Snapshot, group: Bools, around: ForceSettings) -> tuple[Ints, Certainty, Bools]:
        """The structures, their certainty, and the atoms next to one with more neighbours than LAMMPS keeps."""
        structures, certainty = np.where(group, UNKNOWN, 0), Certainty.of(len(atoms))
        near_screened, near_crowded = np.zeros((2, len(atoms)), bool)
        has_coordination = np.zeros(len(atoms), bool)
        for shells in shells_of(atoms, np.ones(len(atoms), bool), None, self.cutoff, around):
            counts, inside = shells.counts, np.isfinite(shells.r)
            certainty.uncertain[shells.rows] = shells.on_cutoff & group[shells.rows]
            near_screened[shells.j[inside & shells.screened[:, None]]] = True
            near_crowded[shells.j[inside & (counts > _MOST_KEPT)[:, None]]] = True
            for count in COORDINATIONS:
                chosen = (counts == count) & group[shells.rows]
                if chosen.any():
                    rows, gaps = shells.rows[chosen], _squared_gaps(shells.d[chosen, :count] / self.cutoff)
                    structures[rows] = structures_of((gaps < 1) & ~np.eye(count, dtype=bool))
                    certainty.uncertain[rows] |= np.any(np.abs(gaps - 1) < 2 * CUTOFF_ROUNDING, axis=(1, 2))
                    has_coordination[rows] = True
        # Whether such a pair is a bond depends on which rank owns its atoms.
        certainty.uncertain[near_screened & has_coordination] = True
        certainty.reach[group] = self.cutoff
        return structures, certainty, near_crowded

    def read(self, view: View) -> CrystalStructures:
        values = view.output("compute", self.id, "atom").ravel()
        return CrystalStructures(view.atoms.ids, values.astype(np.int64), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        theirs = view.output("compute", self.id, "atom").ravel()
        ours, certainty, near_crowded = view.once(lambda: self._reference(atoms, group, around))
        wrong = (ours != theirs) & ~certainty.uncertain
        cause = _CROWDED if wrong.any() and near_crowded[wrong].all() else ""
        return [certainty.compared(view, group, Expected(ours, 1.0, tolerance=0, lammps=theirs, cause=cause), _WHY)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.39, group="some")]


def _squared_gaps(d: Floats) -> Floats:
    """Between each two neighbours of each atom."""
    gaps = d[:, :, None] - d[:, None]
    return np.asarray(np.einsum("ajkx,ajkx->ajk", gaps, gaps))
