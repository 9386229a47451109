"""Recognising a system that has blown up, before LAMMPS is asked anything more about it."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot

#: LAMMPS wraps an atom by one box length at a time, which from much further away takes for ever.
_BOX_LENGTHS = 1e6


def require_intact(atoms: Snapshot, run: Command) -> None:
    """Raise if a run has left an atom absurdly far outside a periodic box. NaN is left to the comparisons."""
    if not len(atoms) or not np.isfinite(atoms.positions).all():
        return
    outside = np.abs(atoms.box.fractional(atoms.positions) * atoms.box.repeats).max(axis=1)
    if outside.max() > _BOX_LENGTHS:
        where = f"atom {atoms.ids[outside.argmax()]} is {outside.max():.0e} box lengths away"
        raise LammpsError(f"the system has blown up: {where}", run.text, run.origin)
