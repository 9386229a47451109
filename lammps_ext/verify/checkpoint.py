"""All that is checked at one moment of a simulation, and when a script's moments are."""

from __future__ import annotations

from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.session import Session
from lammps_ext.verify.forces import check_forces
from lammps_ext.verify.report import Report


def check_now(session: Session) -> Report:
    """Compare everything that has a reference, in the state that the simulation is in."""
    return check_forces(session)


class Checker:
    """Checks a script around each run, into one report. A state that has just been checked is not checked again."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._checked: tuple[int, int] | None = None

    def attach(self, session: Session) -> None:
        session.warn = self._report.warn

    def visit(self, session: Session, command: Command, after: bool) -> None:
        state = session.changes, session.engine.call(Instance.value, "ntimestep")
        if state != self._checked:
            self._report.extend(check_now(session))
            self._checked = state

    def finish(self, session: Session) -> None:
        """A script that never runs is checked as it ends."""
        if self._checked is None and session.engine.call(Instance.setting, "box_exist"):
            self._report.extend(check_now(session))
