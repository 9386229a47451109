"""What the computes share that compare each atom with itself at an earlier time."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, TypeVar

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.view import KNOWN_FAULT, View

R = TypeVar("R")

#: Columns that a simulation adds to an origin: whether an atom was in the compute's group, and its `Doubt`.
WAS_MEMBER, DOUBT = "was in the group", "doubt"


class Doubt(IntEnum):
    """Why an atom cannot be compared with the one that had its ID."""

    NONE = 0
    NO_IDS = 1
    RESTARTED = 2
    RENUMBERED = 3
    INSERTED = 4
    REFLAGGED = 5


_REASONS = {
    Doubt.NO_IDS: "the atoms have no IDs to follow them by",
    Doubt.RESTARTED: "it measures from a state that came with the restart file",
    Doubt.RENUMBERED: "atom IDs have gone to other atoms since it was defined",
    Doubt.INSERTED: "atoms may have been inserted or replaced since it was defined",
    Doubt.REFLAGGED: "image flags were changed since it was defined, so it counts box lengths that no atom has moved",
}
_REGROUPED = (
    f"{KNOWN_FAULT}its group has changed since it was defined, and LAMMPS stored the origin for the old group only; "
    "define the compute after the group is complete"
)


@dataclass(frozen=True, eq=False)
class Followed:
    """The atoms of a group at two times: the mask `members` picks them in `now`, and `rows` in `origin`."""

    now: Snapshot
    members: Bools
    origin: Snapshot
    rows: Ints

    @classmethod
    def between(cls, origin: Snapshot, now: Snapshot, members: Bools) -> Followed:
        if "ids" in origin.assumed + now.assumed:
            raise InputError("atoms are followed by their IDs, and the file has none: dump the column id")
        if origin.units and now.units and origin.units != now.units:
            raise InputError(f"the origin is in {origin.units} units, and the snapshot in {now.units} units")
        ids = now.ids[members]
        if len(new := ids[~np.isin(ids, origin.ids)]):
            raise NotModelledError(f"atom {new[0]} did not exist in the state that it measures from")
        return cls(now, members, origin, origin.index(ids))

    def mean(self, terms: Floats) -> Floats:
        """The mean of a row for each member, which is zero for an empty group."""
        return np.asarray(terms.sum(axis=0) / max(len(self.rows), 1))

    @property
    def cause(self) -> str:
        """What explains a difference from LAMMPS, if anything does."""
        if WAS_MEMBER not in self.origin.columns:
            return ""
        survivors = np.flatnonzero(self.origin.columns[WAS_MEMBER] & np.isin(self.origin.ids, self.now.ids))
        return "" if np.array_equal(survivors, self.rows) else _REGROUPED


@dataclass(frozen=True)
class FromOrigin(Analysis[R]):
    """A compute that measures from the state in which it was defined."""

    needs_definition_state: ClassVar[bool] = True
    #: Whether it uses unwrapped positions, and whether it is a mean, which LAMMPS takes over a fixed number of atoms.
    uses_images: ClassVar[bool] = True
    is_mean: ClassVar[bool] = True

    def follow(self, view: View) -> Followed:
        """The atoms of its group, now and then."""
        origin = view.when_defined("compute", self.id)
        atoms = Followed.between(origin, view.atoms, view.group(self.group))
        if DOUBT in origin.columns:
            for doubt in map(Doubt, np.unique(origin.columns[DOUBT][atoms.rows])):
                if doubt and (self.uses_images or doubt != Doubt.REFLAGGED):
                    raise NotModelledError(_REASONS[doubt])
            is_gone = ~np.isin(origin.ids, view.atoms.ids) | (origin.columns[DOUBT] == Doubt.RENUMBERED)
            if self.is_mean and is_gone[origin.columns[WAS_MEMBER]].any():
                raise NotModelledError("atoms of its group have been deleted or lost since it was defined")
        return atoms
