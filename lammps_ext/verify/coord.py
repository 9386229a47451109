"""compute coord/atom in a live simulation against the reference."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.values import output_of
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.surroundings import CUTOFF_ROUNDING
from lammps_ext.session.evaluate import members
from lammps_ext.session.forcefield import neighbour_list_settings
from lammps_ext.session.session import Session
from lammps_ext.styles.compute import Coord
from lammps_ext.styles.declaration import Words
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Report

_SHORT = (
    "LAMMPS counts on its neighbour list, which misses pairs if it is out of date (see neigh_modify) "
    "or if some pair of types has a shorter cutoff than this compute"
)


def check_coord(session: Session, atoms: Snapshot, subject: Subject, words: Words) -> Report:
    style, around = Coord.from_words(words[2:], subject.name, words[0]), neighbour_list_settings(session, atoms)
    values = session.engine.call(output_of, "compute", subject.name, "atom").values.reshape(
        len(atoms), len(style.types)
    )
    group, among = members(session, style.group), members(session, style.among)
    # A neighbour on the cutoff may count or not.
    sides = [replace(style, cutoff=style.cutoff * (1 + side * CUTOFF_ROUNDING)) for side in (-1, 1)]
    fewest, most = session.engine.once(lambda: [side.reference(atoms, group, around, among) for side in sides])
    check = subject.compare("values", values, np.clip(values, fewest, most), 1.0, tolerance=0, rows=("atom", atoms.ids))
    return Report([replace(check, reason=_SHORT) if np.any(values < fewest) else check])
