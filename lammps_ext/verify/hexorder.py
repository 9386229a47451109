"""compute hexorder/atom in a live simulation against the reference."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.errors import NotModelledError
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.evaluate import as_complex, members
from lammps_ext.session.forcefield import neighbour_list_settings, special_weights
from lammps_ext.session.ghosts import pair_cutoff, set_ghost_reach
from lammps_ext.session.session import Session
from lammps_ext.styles.compute import HexOrder
from lammps_ext.styles.declaration import Words
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Report

_NULL = "with 'nnn NULL' LAMMPS divides by zero: write 'hexorder/atom CUTOFF', or run the script with 'lammps-ext run'"
_UPRIGHT = (
    "LAMMPS gives NaN where a neighbour has the same x and y: use the form 'hexorder/atom CUTOFF', which leaves it out"
)


def check_hexorder(session: Session, atoms: Snapshot, subject: Subject, words: Words) -> Report:
    ours = session.engine.call(Instance.has, "fix", f"lammps_ext_{subject.name}")
    longest = pair_cutoff(session)
    set_ghost_reach(session, session.ghost_reach)
    style = HexOrder.from_words(words[2:], subject.name, words[0], longest)
    if style.cutoff is None:
        raise NotModelledError("its cutoff is the pair style's, which cannot be read with comm_modify mode multi")
    values = as_complex(session.engine.call(output_of, "compute", subject.name, "atom").values)
    around = special_weights(session) if ours else neighbour_list_settings(session, atoms)
    labelled, group = atoms.replace(labels=session.setup.labels), members(session, style.group)
    reference = session.engine.once(lambda: style.reference(labelled, group, around, closest_to=values))
    sure = ~np.any(reference.uncertain, axis=1) | ~np.isfinite(values).all(axis=1)
    if not (sure & group).any() and group.any():
        raise NotModelledError(
            "rounding decides the neighbours of every atom: some lie on the cutoff, or many are equidistant"
        )
    note = "" if sure.all() else f"{np.count_nonzero(~sure)} atom(s) were left out, where rounding decides a neighbour"
    check = subject.compare(
        "values", values[sure], reference.values[sure], 1.0, rows=("atom", atoms.ids[sure]), reason=note
    )
    if not np.isfinite(values).all():
        check = replace(check, reason=f"LAMMPS gives infinity or NaN: {_NULL}" if style.nnn is None else _UPRIGHT)
    return Report([check])
