"""One pass through a script, on the ranks of a confined group. Each rank runs all of this."""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command
from lammps_ext.rules import register_rule
from lammps_ext.session.building import new_session
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.sandbox import sandboxed
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.session.variables import define
from lammps_ext.styles.base import register
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.cutting import Lengths, cut, length_place
from lammps_ext.verify.outputs import HarmlessOutputs
from lammps_ext.verify.ranks import State, nudge_positions
from lammps_ext.verify.report import Report
from lammps_ext.verify.watch import Visitor, Watch

#: States are kept for comparing rank counts until they hold this many atoms in all.
MAX_KEPT_ATOMS = 5_000_000


@dataclass(frozen=True)
class Plan:
    """What to run. `classes` has the user's own styles and rules, pickled. `spared` has the runs around which LAMMPS
    is not asked for an evaluation of the package's own, each with the error that this gave."""

    name: str
    home: Path
    text: str
    variables: Mapping[str, str]
    classes: bytes
    lengths: Lengths
    spared: Mapping[int, str] = field(default_factory=dict)
    thorough: bool = False
    keep_states: bool = False
    ignore: tuple[str, ...] = ()


@dataclass(frozen=True)
class Progress:
    """Where the script is: in or after the run numbered `run`. If that was cut, `limit` is its number of steps."""

    text: str
    run: int
    running: bool
    limit: int | None


class _Enough(Exception):  # noqa: N818
    """Ends a pass early."""


class _Pass:
    """Tells the parent its `Progress` and each new part of the report at once, so that a crash loses neither."""

    def __init__(self, rank: Rank, plan: Plan) -> None:
        self.report = Report()
        self._rank, self._plan = rank, plan
        self._run = -1
        self._limit: int | None = None
        styles, rules = pickle.loads(plan.classes)
        for name, style in styles:
            register(name)(style)
        for rule in rules:
            register_rule(rule)

    def _tell(self, news: Report | Progress) -> None:
        if self._rank.comm.Get_rank() == 0:
            self._rank.tell(news)

    def pass_report_on(self) -> None:
        if (new := self.report.drain()) != Report():
            self._tell(new)

    def _shortened(self, session: Session, command: Command) -> Command:
        place = length_place(command)
        if place is None:
            return command
        self._run += 1
        limit = self._plan.lengths.of(self._run)
        short = command if limit is None else cut(command, session.engine.call(Instance.value, "ntimestep"), limit)
        self._limit = None if short.words[place] == command.words[place] else limit
        session.refuses_evaluation = self._plan.spared.get(self._run, "")
        return short

    @contextmanager
    def session(self, visit: Visitor) -> Iterator[Session]:
        """A new LAMMPS in a sandbox, with `visit` called around each run."""
        rank, ranks = self._rank, self._rank.comm.Get_size()

        def shown(session: Session, command: Command, after: bool) -> None:
            where = f"{ranks} rank(s), {command.origin}"
            moment = "after" if after else "before"
            self._tell(Progress(f"{where}: checking {moment} {command.name}", self._run, True, self._limit))
            visit(session, command, after)
            self.pass_report_on()
            self._tell(Progress(f"{where}: {command.text}", self._run, not after, self._limit))

        def journal(session: Session, command: Command, send: Send) -> None:
            self.pass_report_on()
            send(command)

        with (
            sandboxed(rank.comm, rank.folder, self._plan.home) as sandbox,
            closing(LocalEngine(rank.comm, ["-log", "none", "-nocite"], folder=rank.folder)) as engine,
        ):
            session = new_session(engine, checking=True)
            session.add_layers(Stage.CHECKS, Watch(shown))
            session.add_layers(Stage.JOURNAL, journal)
            session.warn = self.report.warn
            session.silence.everywhere.update(self._plan.ignore)
            session.shorten = lambda command: self._shortened(session, command)
            sandbox.attach(session)
            session.add_layers(Stage.OUTPUT_FOLDERS, HarmlessOutputs(sandbox))
            self.report.protection = sandbox.protection
            try:
                yield session
            finally:
                self.pass_report_on()

    def interpret(self, session: Session) -> None:
        for name, value in self._plan.variables.items():
            define(session, name, value)
        if status := Interpreter(session).run_text(self._plan.text, self._plan.name):
            raise LammpsError(f"the script ended with 'quit {status}'", origin=self._plan.name)


def checked_pass(rank: Rank, plan: Plan) -> list[State]:
    """Check the script around each run. Returns the states that were kept."""
    this = _Pass(rank, plan)
    checker = Checker(this.report, plan.thorough)
    states: list[State] = []

    def visit(session: Session, command: Command, after: bool) -> None:
        if plan.keep_states and sum(len(state.atoms) for state in states) <= MAX_KEPT_ATOMS:
            states.append(State.of(session, command.origin, after))
        elif plan.keep_states:
            session.warn(f"rank counts were compared in the first {len(states) // 2} runs only, to save memory")
        checker.visit(session, command, after)

    with this.session(visit) as session:
        checker.attach(session)
        this.interpret(session)
        checker.finish(session)
    return states


def nudged_pass(rank: Rank, plan: Plan, target: int) -> State | None:
    """State number `target` of a pass whose positions were nudged in the state before."""
    this = _Pass(rank, plan)
    states: list[State] = []

    def visit(session: Session, command: Command, after: bool) -> None:
        states.append(State.of(session, command.origin, after))
        if len(states) == target:
            session.engine.call(nudge_positions)
        elif len(states) > target:
            raise _Enough

    with this.session(visit) as session, suppress(_Enough):
        this.interpret(session)
    return states[target] if len(states) > target else None
