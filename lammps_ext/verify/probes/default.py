"""The cheap probes that a force style gets by default if it cannot be compared with a reference."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lammps_ext.errors import InputError, LammpsError, NotModelledError
from lammps_ext.session.session import Session
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes import derivatives
from lammps_ext.verify.probes.by_design import inexact_by_design
from lammps_ext.verify.probes.piece import Piece
from lammps_ext.verify.report import Check, Report

#: The most force fields of one script that are probed.
MAX_PROBED = 5
#: Many styles interpolate or round their constants, so smaller differences are left to `--thorough`.
TOLERANCE = 3e-4
_PROBED, _NOT_PROBED = "; probed: ", "; not probed: "
_PROBES = (
    ("the forces", "the derivative of the energy", derivatives.joint_derivative),
    ("the virial", "the energy under a strain", derivatives.strain),
)


class DefaultProbes:
    """Probes each force field once, and remembers what came of it."""

    def __init__(self) -> None:
        self._notes: dict[str, dict[str, str]] = {}

    def amend(self, session: Session, report: Report) -> None:
        """Have the new rows of unchecked force styles say what was probed, and add a row for a probe that fails."""
        for place, row in enumerate(list(report.checks)):
            if row.kind not in FORCE_KINDS or (row.status, row.quantity) != ("unchecked", "all"):
                continue
            if _PROBED in row.reason or _NOT_PROBED in row.reason:
                continue
            report.checks[place] = replace(row, reason=row.reason + self._note(session, row, report))

    def _note(self, session: Session, row: Check, report: Report) -> str:
        field = repr(session.state.forces)
        if field not in self._notes and len(self._notes) == MAX_PROBED:
            return f"{_NOT_PROBED}only the first {MAX_PROBED} force fields are"
        notes = self._notes.setdefault(field, {})
        if row.kind not in notes:
            notes[row.kind], failed = _probe_kind(session, row)
            report.checks += failed
        return notes[row.kind]


def _probe_kind(session: Session, row: Check) -> tuple[str, list[Check]]:
    """What to say about the styles of the row's kind, and the probes that they fail."""
    if reason := inexact_by_design(session, row.kind):
        return _NOT_PROBED + reason, []
    for name in session.state.having(Trait.RANDOM_BY_RANK, row.kind):
        return f"{_NOT_PROBED}{name}: {Trait.RANDOM_BY_RANK.value}", []
    try:
        piece = Piece(session, row.kind)
        subject = Subject("probe", "+".join(dict.fromkeys(piece.names)) or row.style, row.step, 1)
        return session.engine.once(lambda: _run(piece, subject))
    except (NotModelledError, LammpsError, InputError) as error:
        return _NOT_PROBED + _cause(error), []


def _run(piece: Piece, subject: Subject) -> tuple[str, list[Check]]:
    said, failed = [], []
    try:
        piece.prepare()
        if not np.isfinite(piece.base.forces).all() or not piece.base.forces.any():
            raise NotModelledError("there are no forces, or they are not finite")
        if not piece.base.parts.any():
            raise NotModelledError("there is no energy to take the derivative of")
        if np.abs(piece.evaluate().forces - piece.base.forces).max() > 1e-6 * derivatives.force_scale(piece):
            raise NotModelledError("the forces are random, or depend on their history")
        for what, against, probe in _PROBES:
            try:
                check = probe(piece, subject, TOLERANCE)
            except (NotModelledError, LammpsError) as error:
                said.append(f"not {what} ({_cause(error)})")
                continue
            said.append(f"{what} against {against} (off by {check.error or math.ulp(1):.0e})")
            if check.status == "differs":
                failed.append(replace(check, reason=f"{what} and {against} disagree"))
    finally:
        piece.close()
    return _PROBED + ", ".join(said) + piece.conditions, failed


def _cause(error: Exception) -> str:
    return error.message.splitlines()[0] if isinstance(error, LammpsError) else str(error)
