"""One run that pauses every few steps, as segments that share their `start` and `stop` and skip the set-up."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from lammps_ext.engine import segments
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import tally_energy_at
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.command import Command
from lammps_ext.session.findings import Findings
from lammps_ext.session.progress import RunProgress
from lammps_ext.session.session import OWN_TEXT, Session
from lammps_ext.styles.registry import plain_name

#: Commands that a run can go on after without a new set-up. LAMMPS reads a variable anew whenever it needs it.
_NEED_NO_SETUP = ("print", "variable", "log", "echo", "shell", "info", "write_dump", "write_coeff")
_SET_UP_AGAIN = "so the run is set up again: its ramps go on, but it is not bit for bit an unbroken run"


class PausingRun:
    """A run of `steps` steps. Iterating carries it out, and pauses every `every` steps and at the end.

    `current` gives the simulation's session, which `reset` replaces. Leaving the iteration makes no call to LAMMPS,
    because under MPI an exception may leave it on one rank alone.
    """

    def __init__(self, current: Callable[[], Session], steps: int, every: int, shows_progress: bool) -> None:
        self._current, self._session = current, current()
        self._steps, self._every, self._shows_progress = steps, every, shows_progress
        self._done = 0
        #: The length of the session's history when the last segment ended.
        self._recorded = 0

    def __iter__(self) -> Iterator[None]:
        session = self._session = self._current()
        if not session.engine.call(Instance.setting, "box_exist"):
            raise InputError("there is no simulation box yet: load a snapshot, or use create_box or read_data")
        self._warn_of_elapsed()
        halted = False
        with closing(RunProgress(session.engine, self._steps, self._shows_progress)) as progress:
            while self._done < self._steps and not halted:
                segment, halted = self._advance(progress)
                with _paused_after(session, segment):
                    yield

    def _advance(self, progress: RunProgress) -> tuple[segments.Segment, bool]:
        """Run to the next pause. Also returns whether `fix halt` or `timer timeout` has ended the run."""
        session, engine = self._session, self._session.engine
        sets_up = self._done == 0 or self._has_changed() or self._uses_respa()
        length = min(self._every, self._steps - self._done)
        first = engine.call(_expect_reading_after, length)
        start, goes_on = first - self._done, self._done + length < self._steps
        if start < 0:
            raise InputError(f"the step was reset to {first} inside a loop over frames that has run {self._done} steps")
        if sets_up and self._done:
            self._warn_of_deformation(start)
        switches = "pre", _yes_no(sets_up), "post", _yes_no(not goes_on)
        command = Command.of("run", length, "start", start, "stop", start + self._steps, *switches)
        if engine.call(segments.has_timed_out):
            raise LammpsError("LAMMPS skips the run, because 'timer timeout' or 'fix halt' has expired", command.text)
        position = engine.call(Instance.output_size) if self._fixes("halt") else None
        with progress.running(length):
            self._execute(command, goes_on)
        last, halted = engine.call(_step_and_timeout)
        halted |= last < first + length
        if position is not None:  # with `error continue`, a halt on the step of a pause leaves no other trace
            halted |= "Fix halt condition" in engine.call(Instance.output_from, position)
        self._done += last - first
        self._recorded = len(session.history)
        Findings.of(session).finish()  # the loop may be left here, so LAMMPS's warnings cannot wait for its end
        return segments.Segment(start, last, start, start + self._steps), halted

    def _execute(self, command: Command, goes_on: bool) -> None:
        session, asked = self._session, self._session.asked_run
        session.asked_run = Command.of("run", self._steps - self._done)
        session.continues_run, session.run_goes_on = self._done > 0, goes_on
        try:
            session.execute(command)
        finally:
            session.asked_run = asked
            session.continues_run = session.run_goes_on = False

    def _has_changed(self) -> bool:
        """Whether anything was done in the pause that the neighbour lists, the forces or the fixes must learn of."""
        session = self._session
        commands = [line.split(maxsplit=3) for line in session.history[self._recorded :]]
        if self._current() is not session or ["clear"] in commands:
            raise InputError("the simulation was cleared or reset inside a loop over its frames")
        if any(map(_needs_setup, commands)):
            return True
        if session.forces_current and session.forces_are_of_a_run:
            return False
        session.warn(f"the forces were evaluated anew inside a loop over frames, {_SET_UP_AGAIN}")
        return True

    def _uses_respa(self) -> bool:
        if not "".join(self._session.state.latest.get("run_style", ())).startswith("respa"):
            return False
        self._session.warn(f"LAMMPS cannot pause a run of run_style respa, {_SET_UP_AGAIN}")
        return True

    def _fixes(self, style: str) -> list[str]:
        return [name for name, fix in self._session.state.fixes.items() if plain_name(fix.style) == style]

    def _warn_of_elapsed(self) -> None:
        for name, (style, *words) in self._session.state.variables.items():
            if style in ("equal", "atom", "vector") and re.search(r"\belapsed\b", " ".join(words)):
                self._session.warn(
                    f"variable {name} uses 'elapsed', which starts again at each frame: 'elaplong' counts the whole run"
                )

    def _warn_of_deformation(self, start: int) -> None:
        for name in self._fixes("deform"):
            if (step := self._session.state.fixes[name].step) != start:
                self._session.warn(
                    f"after a change inside a loop over frames, fix {name} deform takes the box that it was defined "
                    f"with, on step {step}, for that of step {start}, so the box may jump: "
                    "define it just before the loop"
                )


@contextmanager
def _paused_after(session: Session, segment: segments.Segment) -> Iterator[None]:
    """While this lasts, `ramp()` and the like have the values that they have in the run."""
    session.segment = segment
    try:
        yield
    finally:
        if session.segment is segment:
            session.segment = None


def _needs_setup(words: list[str]) -> bool:
    if words[0:3:2] == ["variable", "delete"]:  # that renumbers the later variables, whose numbers the fixes keep
        return not words[1].startswith(OWN_TEXT)
    return words[0] not in _NEED_NO_SETUP


def _yes_no(switch: bool) -> str:
    return "yes" if switch else "no"


def _expect_reading_after(instance: Instance, steps: int) -> int:
    """Have all energies and virials tallied after so many steps, so that reading needs no `run 0`. Gives the step."""
    step: int = instance.value("ntimestep")
    tally_energy_at(instance, step + steps)
    return step


def _step_and_timeout(instance: Instance) -> tuple[int, bool]:
    return instance.value("ntimestep"), segments.has_timed_out(instance)
