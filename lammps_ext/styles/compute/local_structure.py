"""What the computes of an atom's nearest neighbours share: their cutoff, and which atoms can be compared."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.view import Expected, View

TIE = "rounding decides a neighbour, on the cutoff or among equidistant ones"
_STALE = "LAMMPS takes the neighbours from its neighbour list, which misses pairs if it is out of date (neigh_modify)"
#: Pair styles that have one cutoff for all pairs of types.
_ONE_CUTOFF = re.compile(r"(eam|adp|meam|sw|tersoff|vashishta|reaxff|airebo|rebo)(/.*)?")


def known_pair_cutoff(view: View) -> float:
    if not (cutoff := view.pair_cutoff()):
        raise NotModelledError("its cutoff is the pair style's, which cannot be read with comm_modify mode multi")
    return cutoff


@dataclass(frozen=True)
class Certainty:
    """For each atom, whether its neighbours are `uncertain`, and how far the neighbours that matter `reach`."""

    uncertain: Bools
    reach: Floats

    @classmethod
    def of(cls, count: int) -> Certainty:
        """That of `count` atoms which depend on no neighbour."""
        return cls(np.zeros(count, bool), np.zeros(count))

    def compared(self, view: View, group: Bools, expected: Expected, why: str = TIE) -> Expected:
        """`expected`, which has a row for each atom and LAMMPS's values, without the uncertain atoms."""
        ours, theirs = np.asarray(expected.values), np.asarray(expected.lammps)
        wrong = ~_all_in_row(np.abs(ours - theirs) <= expected.tolerance * expected.scale)
        finite = _all_in_row(np.isfinite(theirs))
        kept = ~self.uncertain | ~finite
        if group.any() and not (kept & group).any():
            raise NotModelledError(f"for every atom, {why}")
        wrong &= kept
        unexplained = wrong.any() and finite.all() and not expected.cause
        if unexplained and self.reach[wrong].min() > _surely_listed(view) * (1 + TOLERANCE):
            raise NotModelledError(
                f"{wrong.sum()} atom(s) have other values, but the pair style may have a shorter cutoff for some "
                "pairs of types, which keeps their neighbours off LAMMPS's list"
            )
        notes = [expected.note, "" if kept.all() else f"{np.sum(~kept)} atom(s) were left out, where {why}"]
        return replace(
            expected,
            values=ours[kept],
            lammps=theirs[kept],
            rows=("atom", view.atoms.ids[kept]),
            note="; ".join(filter(None, notes)),
            cause=expected.cause or (_STALE if finite.all() else ""),
        )


def _all_in_row(mask: Array) -> Bools:
    return np.asarray(mask.all(axis=tuple(range(1, mask.ndim))))


def _surely_listed(view: View) -> float:
    """The distance within which the neighbour list has the pairs of all types, or 0 if that is not known."""
    atoms, styles = view.atoms, view.sub_styles("pair")
    if atoms.ntypes == 1 or any(not style.hybrid and _ONE_CUTOFF.fullmatch(plain_name(style.name)) for style in styles):
        return np.inf
    cutoffs = np.zeros((atoms.ntypes + 1,) * 2)
    for style in styles:
        try:
            interaction = style.interaction()
            tables = interaction.tables(atoms, style.type_pairs) if isinstance(interaction, TwoBody) else {}
        except (NotModelledError, InputError):
            continue
        cutoffs = np.max([cutoffs, *(table for name, table in tables.items() if name.endswith("cutoff"))], axis=0)
    types: Ints = np.unique(atoms.types)
    return float(cutoffs[np.ix_(types, types)].min())
