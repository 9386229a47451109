"""The layer that shows each run to the rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import methodcaller

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.warned import warnings_before_error
from lammps_ext.errors import EvaluationError, LammpsError, NotModelledError
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.rules import Finding, Rule, Run, registered_rules
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import Share

_RUNS = ("run", "minimize", "rerun")
#: LAMMPS falls silent after 100 warnings, and counts those of a check's own evaluations too.
_MORE_WARNINGS = "thermo_modify warn 1000"
_LONG_RUN = 1_000_000


class Findings:
    """Asks the rules before and after each run and about LAMMPS's warnings, and gives each new finding to `tell`.

    With `free_only` it asks only the rules that cost nothing. `shares` gives those of the latest check of the forces.
    `found` has the findings so far, and `silenced` those that were held back.
    """

    _session: Session

    def __init__(
        self, tell: Callable[[Finding], None], free_only: bool = False, shares: Callable[[], list[Share]] = list
    ) -> None:
        self._tell, self._free_only, self._shares = tell, free_only, shares
        self._rules = [rule() for rule in registered_rules().values() if rule.is_free or not free_only]
        self.found: list[Finding] = []
        self.silenced: list[Finding] = []
        self._told: set[tuple[str, ...]] = set()
        self._run: Run | None = None
        self._start: Snapshot | None = None
        self._position = 0
        self._has_cut = False
        #: If set, it is given each run that has ended, with its output, and whether it failed.
        self.keep_run: Callable[[Session, Run, bool], None] | None = None
        #: The run that ended last, and how many commands the session's history had then.
        self.last_run: tuple[Run | None, int] = None, 0
        #: The warnings of LAMMPS that a finding may yet explain, and the patterns of those that are explained.
        self._held: list[tuple[str, Command, Run | None]] = []
        self._explained: set[str] = set()
        self._failed_rules: set[str] = set()

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        self._session = session
        if session.is_own_command:
            _hear(session, command, send, [])
        elif command.name in _RUNS and session.engine.call(Instance.setting, "box_exist"):
            self._watch_run(session, command, send)
        else:
            try:
                self._send(session, command, send, None)
            except LammpsError:
                self.finish()
                raise
            if self._held and not self._may_be_explained():
                self.finish()

    @staticmethod
    def of(session: Session) -> Findings:
        """The layer of a session, or one with no findings."""
        layers = (layer for layer in session.layers if isinstance(layer, Findings))
        return next(layers, None) or Findings(lambda finding: None)

    def look_ahead(self, view: LiveView) -> None:
        """Ask the rules about the present state as if a run began: a long one if there are signs of dynamics."""
        self._session, script = view.session, view.script
        last = script.latest.get("run")
        is_dynamics = bool(script.having(Trait.INTEGRATES, "fix")) or (last is not None and last[0] != "0")
        steps = _LONG_RUN if is_dynamics else 0
        command = Command.of("run", steps, origin=last.origin if last else "")
        step, count = view.session.engine.call(_step_and_count)
        self._ask(methodcaller("before", view, Run(command, steps, False, False, step, count, step, count)))

    def finish(self) -> None:
        """Report the warnings of LAMMPS that no finding has explained."""
        held, self._held = self._held, []
        for text, command, run in held:
            if not self.has_explained(text):
                self._ask(methodcaller("warned", text, command, run))

    def end_script(self) -> None:
        """Report all that is still held back."""
        self._ask(methodcaller("at_end"))
        self.finish()

    def has_explained(self, warning: str) -> bool:
        """Whether a finding so far replaces this warning of LAMMPS."""
        return any(re.search(pattern, warning) for pattern in self._explained)

    def _may_be_explained(self) -> bool:
        """Whether the held warnings should wait for the end of a run. Outside a check, none may ever come."""
        if any(run for _, _, run in self._held):
            return True
        patterns = [rule.explains for rule in self._rules if rule.explains and not self._free_only]
        return any(re.search(pattern, text) for pattern in patterns for text, _, _ in self._held)

    def _send(self, session: Session, command: Command, send: Send, run: Run | None) -> None:
        heard: list[str] = []
        had_modified_thermo = "thermo_modify" in session.state.kept
        try:
            _hear(session, command, send, heard)
        finally:
            for text in heard:
                # The package uses `thermo_modify` for its digits, and `timer` to end a run.
                if "previous thermo_modify settings" in text and not had_modified_thermo:
                    continue
                if "Wall time limit reached" in text and "timer" not in session.state.latest:
                    continue
                self._held.append((session.public(text), command, run))

    def _watch_run(self, session: Session, command: Command, send: Send) -> None:
        if self._run is None or not session.continues_run:
            self._run = self._begin(session, command)
        run = self._run
        try:
            self._send(session, command, send, run)
        except LammpsError as error:
            if self.keep_run and session.engine.alive:
                output = session.engine.call(Instance.output_from, self._position)
                self.keep_run(session, replace(run, output=output), True)
            self._ask(methodcaller("failed", error, run))
            self.finish()
            raise
        if not session.run_goes_on:
            self._end(session, run)
            self.finish()

    def _begin(self, session: Session, command: Command) -> Run:
        step, count = session.engine.call(_step_and_count)
        asked = session.asked_run if command.name != "rerun" else None
        is_cut = asked is not None and session.run_is_cut
        run = Run(command, _length(asked or command, step), is_cut, self._has_cut, step, count, step, count)
        self._has_cut |= is_cut
        self._start = None
        if not (self._free_only or any("warn" in words for words in session.state.kept.get("thermo_modify", ()))):
            session.unrecorded(_MORE_WARNINGS)
        if command.name != "rerun":  # until its first frame is read, the atoms may be mere placeholders
            view = LiveView(session)
            view.shares = self._shares()
            self._ask(lambda rule: rule.before(view, run))
            self._start = None if self._free_only else view.atoms
        self._position = session.engine.call(Instance.output_size)
        return run

    def _end(self, session: Session, begun: Run) -> None:
        step, count = session.engine.call(_step_and_count)
        output = session.engine.call(Instance.output_from, self._position, whole=not self._free_only)
        run, view = replace(begun, last_step=step, last_count=count, output=output), LiveView(session, self._start)
        self._run = self._start = None
        self.last_run = run, len(session.history)
        if self.keep_run:
            self.keep_run(session, run, False)
        self._ask(lambda rule: rule.after(view, run))

    def _ask(self, question: Callable[[Rule], Iterable[Finding]]) -> None:
        for finding in self._answers(question):
            if finding.key not in self._told:
                self._told.add(finding.key)
                if self._session.silence.holds_back(finding):
                    self.silenced.append(finding)
                else:
                    self.found.append(finding)
                    self._tell(finding)

    def _answers(self, question: Callable[[Rule], Iterable[Finding]]) -> Iterator[Finding]:
        for rule in self._rules:
            try:
                for finding in question(rule) or ():
                    if not isinstance(finding, Finding):
                        raise TypeError(f"expected a Finding, found {finding!r:.80}")
                    if rule.explains and finding.severity != "undecided":
                        self._explained.add(rule.explains)
                    yield finding
            except NotModelledError:
                continue
            except Exception as error:
                if isinstance(error, EvaluationError) or not self._session.engine.alive:
                    raise
                self._warn_of_failure(rule, error)

    def _warn_of_failure(self, rule: Rule, error: Exception) -> None:
        if rule.id not in self._failed_rules:
            self._failed_rules.add(rule.id)
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            self._session.warn(f"the rule {rule.id} failed, so it may have missed a mistake: {cause}")


def _hear(session: Session, command: Command, send: Send, heard: list[str]) -> None:
    """Send a command, and put the warnings that LAMMPS prints into `heard`, even if it fails."""
    outer, session.heard = session.heard, heard
    try:
        send(command)
    except LammpsError as error:
        if error.message.startswith("ERROR") and session.engine.alive:
            heard += session.engine.call(warnings_before_error)
        raise
    finally:
        session.heard = outer


def _step_and_count(instance: Instance) -> tuple[int, int]:
    return instance.value("ntimestep"), instance.value("natoms")


def _length(command: Command, step: int) -> int:
    """The steps of a run, or the iterations of a minimization, that begins on `step`."""
    word = "".join(command.words[3:4] if command.name == "minimize" else command.words[1:2])
    if command.name == "rerun" or not word.isdigit():
        return 0
    return max(int(word) - step, 0) if "upto" in command.words[2:] else int(word)
