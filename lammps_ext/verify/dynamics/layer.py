"""The layer that decides which runs are observed, and sees that each fix gets a row."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from lammps_ext.engine import observers
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import Error, NotModelledError, TimeLimitError
from lammps_ext.model.command import Command
from lammps_ext.session.observers import PlaceObservers, observers_in
from lammps_ext.session.samplers import PlaceSamplers
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.fix.influence import rests_in_minimization
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.verify.check import Check
from lammps_ext.verify.cutting import length_place
from lammps_ext.verify.dynamics.copy import can_be_copied, draws_numbers, next_turn, rows_from_copy
from lammps_ext.verify.dynamics.observing import (
    MAX_STEPS,
    NO_STEP,
    observe_last_step,
    observe_minimization,
    observe_run,
    steps_of,
    unchecked_row,
    why_not_compared,
    why_not_observed,
)
from lammps_ext.verify.dynamics.verdicts import Watched
from lammps_ext.verify.report import Report

#: How many runs with the same fixes are observed.
MAX_REPEATS = 3
MAX_COPIES = 20

#: A fix's ID and words.
Key = tuple[str, ...]


class Dynamics:
    """Compares each fix that has a reference with what LAMMPS does in the script's own runs, or else on a copy."""

    sees = ("run", "minimize", "rerun", "unfix", "clear")

    def __init__(self, report: Report) -> None:
        self._report = report
        self._repeats: Counter[str] = Counter()
        #: The rows of the fixes that have none yet, and the fixes that have one.
        self._pending: dict[Key, Check] = {}
        self._settled: set[Key] = set()
        #: The fixes that a minimization has passed over. Without a run they need no row.
        self._resting: set[Key] = set()
        #: The fixes for which a copy could do more than the runs so far, and those that have had one.
        self._want_copy: set[Key] = set()
        self._copied: set[Key] = set()
        self._copies = 0

    def attach(self, session: Session) -> None:
        session.add_layers(Stage.RULES, self)
        session.add_layers(Stage.OBSERVERS, PlaceObservers(), PlaceSamplers())

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name in ("unfix", "clear"):
            leaving = [fix for fix in _with_action(session) if command.arguments[:1] in ((), (fix.id,))]
            if any(_key(fix) in self._want_copy for fix in leaving):
                self._compare_on_copy(session)
            send(command)
        elif command.name == "rerun" or length_place(command) is None or not session.engine.call(_has_atoms):
            self.expect(session)
            session.engine.call(observers.forget)
            send(command)
        elif command.name == "minimize":
            self._minimize(session, command, send)
        else:
            self._run(session, command, send)

    def _run(self, session: Session, command: Command, send: Send) -> None:
        steps, first = steps_of(session, command), session.engine.call(Instance.value, "ntimestep")
        obstacle = why_not_observed(session)
        self.expect(session, obstacle)
        if steps and not obstacle and self._is_due(session, command):
            self._take_rows(session, observe_run(session, command, send), first, steps)
        else:
            observe_last_step(session, command, send, first + steps)
            if not steps and not obstacle:
                self._want_copy |= {_key(fix) for fix in _with_action(session)}
        if session.run_is_cut and not session.run_goes_on:  # an uncut script may yet come to a longer run
            self._compare_on_copy(session)

    def _minimize(self, session: Session, command: Command, send: Send) -> None:
        first = session.engine.call(Instance.value, "ntimestep")
        self._resting |= {_key(fix) for fix in _with_action(session) if rests_in_minimization(fix.style)}
        if not observers_in(session) or not self._is_due(session, command):
            observe_last_step(session, command, send, first)
            return
        acting = observe_minimization(session, command, send)
        self._resting |= {_key(fix) for fix in _with_action(session)} - {_key(one.fix) for one in acting}
        self._take_rows(session, acting, first)

    def _is_due(self, session: Session, command: Command) -> bool:
        fixes, dt = session.state.fixes.values(), session.engine.call(Instance.value, "dt")
        if not _with_action(session):
            return False
        key = repr([command.name, dt, *((fix.id, fix, fix.modifiers) for fix in fixes)])
        self._repeats[key] += 1
        return self._repeats[key] <= MAX_REPEATS

    def _take_rows(self, session: Session, fixes: Sequence[Watched], first: int, steps: int | None = None) -> None:
        """`steps` is the length of a run."""
        for watched in fixes:
            key, rows = _key(watched.fix), watched.rows(first)
            lacks_samples = (
                steps is not None and steps < MAX_STEPS and draws_numbers(watched.fix) and not watched.differs
            )
            if watched.obstacle and lacks_samples and not watched.differs and key not in self._settled:
                self._pending[key] = rows[0]
                self._want_copy.add(key)
            elif rows:
                self._report.checks += rows
                self._settled.add(key)
            elif watched.action:
                self._pending[key] = unchecked_row(session, watched.fix, why_not_compared(watched), first)
                if steps is not None and not watched.skipped and next_turn(watched, first + steps):
                    self._want_copy.add(key)

    def _compare_on_copy(self, session: Session) -> None:
        due = self._want_copy - self._settled - self._copied
        wanted = [fix for fix in _with_action(session) if _key(fix) in due and can_be_copied(fix)]
        if not wanted:
            return
        self._copied |= {_key(fix) for fix in wanted}
        self._copies += 1
        try:
            if self._copies > MAX_COPIES:
                raise NotModelledError(f"only {MAX_COPIES} are made for one script")
            found = rows_from_copy(session, wanted)
        except Error as error:
            if not session.engine.alive or isinstance(error, TimeLimitError):
                raise
            cause = session.public(getattr(error, "message", str(error))).splitlines()[0]
            reason = f"no step has shown it, and a copy could not take any: {cause}"
            found = {fix.id: [unchecked_row(session, fix, reason)] for fix in wanted}
        for fix in wanted:
            if any(row.status != "unchecked" for row in found[fix.id]):
                self._report.checks += found[fix.id]
                self._settled.add(_key(fix))
            else:
                self._pending[_key(fix)] = found[fix.id][0]

    def expect(self, session: Session, reason: str = "") -> None:
        """Take note of the fixes in force, so that each gets a row even if it is never observed."""
        for fix in _with_action(session):
            if reason or _key(fix) not in self._pending:
                self._pending[_key(fix)] = unchecked_row(session, fix, reason or NO_STEP)

    def finish(self, session: Session) -> None:
        """Give a row to each fix that has none."""
        obstacle = why_not_observed(session, needs_observers=False) if _with_action(session) else ""
        for fix in _with_action(session):
            if _key(fix) not in self._pending and _key(fix) not in self._resting:
                self._pending[_key(fix)] = unchecked_row(session, fix, obstacle or NO_STEP)
                self._want_copy.add(_key(fix))
        if not obstacle:
            self._compare_on_copy(session)
        self._report.checks += [row for key, row in self._pending.items() if key not in self._settled]
        self._pending.clear()


def _key(fix: Definition) -> Key:
    return fix.id, *fix


def _with_action(session: Session) -> list[Definition]:
    return [fix for fix in session.state.fixes.values() if has_action(find_style("fix", fix.style))]


def _has_atoms(instance: Instance) -> bool:
    return bool(instance.setting("box_exist") and instance.value("natoms"))
