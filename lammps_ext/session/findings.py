"""The layer that shows each run to the rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError, NotModelledError
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.rules import Finding, Rule, Run, registered_rules
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.view import Share


class Findings:
    """Asks the rules before and after each run, and gives each new finding to `tell`.

    With `free_only` it asks only the rules that cost nothing. `shares` gives those of the latest check of the forces.
    """

    sees = ("run", "minimize", "rerun")

    def __init__(
        self, tell: Callable[[Finding], None], free_only: bool = False, shares: Callable[[], list[Share]] = list
    ) -> None:
        self._tell, self._free_only, self._shares = tell, free_only, shares
        self._rules = [rule() for rule in registered_rules().values() if rule.is_free or not free_only]
        self._told: set[tuple[str, ...]] = set()
        self._run: Run | None = None
        self._start: Snapshot | None = None
        self._position = 0
        self._has_cut = False
        #: If set, it is given each run that has ended, with its output, and whether it failed.
        self.keep_run: Callable[[Session, Run, bool], None] | None = None

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if not session.engine.call(Instance.setting, "box_exist"):
            send(command)
            return
        if self._run is None or not session.continues_run:
            self._run = self._begin(session, command)
        run = self._run
        try:
            send(command)
        except LammpsError as error:
            failure = error
            self._ask(lambda rule: rule.failed(failure, run))
            if self.keep_run:
                output = session.engine.call(Instance.output_from, self._position)
                self.keep_run(session, replace(run, output=output), True)
            raise
        if not session.run_goes_on:
            self._end(session, run)

    def _begin(self, session: Session, command: Command) -> Run:
        step, count = session.engine.call(_step_and_count)
        asked = session.asked_run if command.name != "rerun" else None
        is_cut = asked is not None and session.run_is_cut
        run = Run(command, _length(asked or command, step), is_cut, self._has_cut, step, count, step, count)
        self._has_cut |= is_cut
        self._start = None
        if command.name != "rerun":  # until its first frame is read, the atoms may be mere placeholders
            view = LiveView(session)
            view.shares = self._shares()
            self._ask(lambda rule: rule.before(view, run))
            self._start = None if self._free_only else view.atoms
        self._position = session.engine.call(Instance.output_size)
        return run

    def _end(self, session: Session, begun: Run) -> None:
        step, count = session.engine.call(_step_and_count)
        output = session.engine.call(Instance.output_from, self._position)
        run, view = replace(begun, last_step=step, last_count=count, output=output), LiveView(session, self._start)
        self._run = self._start = None
        if self.keep_run:
            self.keep_run(session, run, False)
        self._ask(lambda rule: rule.after(view, run))

    def _ask(self, question: Callable[[Rule], Iterable[Finding]]) -> None:
        for finding in self._answers(question):
            if finding.key not in self._told:
                self._told.add(finding.key)
                self._tell(finding)

    def _answers(self, question: Callable[[Rule], Iterable[Finding]]) -> Iterator[Finding]:
        for rule in self._rules:
            with suppress(NotModelledError):
                yield from question(rule)


def _step_and_count(instance: Instance) -> tuple[int, int]:
    return instance.value("ntimestep"), instance.value("natoms")


def _length(command: Command, step: int) -> int:
    """The steps of a run, or the iterations of a minimization, that begins on `step`."""
    word = "".join(command.words[3:4] if command.name == "minimize" else command.words[1:2])
    if command.name == "rerun" or not word.isdigit():
        return 0
    return max(int(word) - step, 0) if "upto" in command.words[2:] else int(word)
