"""Checking a whole input script."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from lammps_ext.engine.remote import RemoteEngine
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.model.command import Command
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.remedies import remedies
from lammps_ext.session.sandbox import Sandbox
from lammps_ext.session.session import Session
from lammps_ext.session.variables import define
from lammps_ext.styles.base import whole
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.ranks import State, compare_ranks, nudge_positions
from lammps_ext.verify.report import Report
from lammps_ext.verify.watch import Visitor, Watch

#: States are kept for comparing rank counts until they hold this many atoms in all.
MAX_KEPT_ATOMS = 5_000_000


class _Enough(Exception):  # noqa: N818
    """Ends a run of the script early."""


@dataclass(frozen=True)
class _Job:
    path: Path
    text: str
    variables: Mapping[str, str]
    steps: int | None
    progress: Callable[[str], None]

    @contextmanager
    def session(self, ranks: int, visit: Visitor) -> Iterator[Session]:
        """A session on new workers, in a sandbox, with `visit` called around each run."""

        def shown(session: Session, command: Command, after: bool) -> None:
            self.progress(
                f"{ranks} rank(s), {command.origin}: checking {'after' if after else 'before'} {command.name}"
            )
            visit(session, command, after)
            self.progress(f"{ranks} rank(s), {command.origin}: {command.text}")

        engine = RemoteEngine(ranks, ["-log", "none", "-nocite"], directory=tempfile.gettempdir())
        try:
            sandbox = Sandbox(self.path.absolute().parent.resolve(), engine.folder.resolve() / "files")
            sandbox.start.mkdir(parents=True)
            engine.move_to(str(sandbox.start))
            session = Session(engine, [Watch(shown, self.steps), *remedies(checking=True)])
            sandbox.attach(session)
            yield session
        finally:
            engine.close()

    def run(self, session: Session) -> None:
        for name, value in self.variables.items():
            define(session, name, value)
        if status := Interpreter(session).run_text(self.text, os.fspath(self.path)):
            raise LammpsError(f"the script ended with 'quit {status}'", origin=os.fspath(self.path))

    def checked(self, ranks: int, report: Report, keep_states: bool, thorough: bool = False) -> list[State]:
        states: list[State] = []
        checker = Checker(report, thorough)

        def visit(session: Session, command: Command, after: bool) -> None:
            if keep_states and sum(len(state.atoms) for state in states) <= MAX_KEPT_ATOMS:
                states.append(State.of(session, command.origin, after))
            elif keep_states:
                report.warn(f"rank counts were compared in the first {len(states) // 2} runs only, to save memory")
            checker.visit(session, command, after)

        with self.session(ranks, visit) as session:
            checker.attach(session)
            try:
                self.run(session)
            except LammpsError as error:
                cut = any(isinstance(layer, Watch) and layer.has_cut for layer in session.layers)
                if not (cut and re.search("not computed at (a )?compatible time", error.message)):
                    raise
                cause = f"it is checked up to {error.origin} only, which needs an average that a cut run does not reach"
                report.checks.append(Subject("script", self.path.name, 0, ranks).verdict("unchecked", cause))
            else:
                checker.finish(session)
        return states

    def nudged(self, ranks: int, target: int) -> State | None:
        """State number `target` of a run whose positions were nudged in the state before."""
        states: list[State] = []

        def visit(session: Session, command: Command, after: bool) -> None:
            states.append(State.of(session, command.origin, after))
            if len(states) == target:
                session.engine.call(nudge_positions)
            elif len(states) > target:
                raise _Enough

        with self.session(ranks, visit) as session, suppress(_Enough, LammpsError):
            session.warn = lambda message: None
            self.run(session)
        return states[target] if len(states) > target else None


def check_script(
    script: PathLike,
    ranks: int | Sequence[int] = 1,
    variables: Mapping[str, object] | None = None,
    steps: int | None = None,
    thorough: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> Report:
    """Run a script on each number of ranks, and check it before and after each `run` and `minimize`.

    The script finds its files beside itself, and what it writes is thrown away. `steps` shortens each run.
    `thorough` adds the probes that need no reference.
    """
    counts = list(
        dict.fromkeys(whole("a number of ranks", n, 1) for n in ([ranks] if isinstance(ranks, int) else ranks))
    )
    if not counts:
        raise InputError("give at least one number of ranks")
    texts = {name: str(value) for name, value in (variables or {}).items()}
    limit = None if steps is None else whole("steps", steps, 0)
    job, report = _Job(Path(script), read_text(script, MAX_SCRIPT_TEXT), texts, limit, progress), Report()
    try:
        first = job.checked(counts[0], report, len(counts) > 1, thorough)
        for count in counts[1:]:
            states = job.checked(count, report, True)
            report.extend(compare_ranks(first, states, (counts[0], count), lambda k: job.nudged(counts[0], k)))
    except LammpsError as error:
        if not report.having("differs"):
            raise
        report.warn(f"after the differences above, the script failed: {error}")
    return report
