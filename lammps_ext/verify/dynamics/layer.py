"""The layer that observes a few steps of each run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lammps_ext.engine import observers
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.observers import Frame
from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Command
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.observers import PlaceObservers, observers_in
from lammps_ext.session.samplers import PlaceSamplers
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.registry import find_style
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.cutting import length_place
from lammps_ext.verify.dynamics.added_forces import brackets, check_added_forces
from lammps_ext.verify.dynamics.averages import compared_averages
from lammps_ext.verify.dynamics.fix_virial import check_virial
from lammps_ext.verify.dynamics.steps import check_step
from lammps_ext.verify.dynamics.verdicts import Watched
from lammps_ext.verify.report import Report

#: The first steps of a run are observed: at most this many, and no more than hold `ATOM_STEPS` atoms in all.
MAX_STEPS = 20
ATOM_STEPS = 200_000
#: How many runs with the same fixes are observed.
MAX_REPEATS = 3
NO_STEP = "it did not act in any step that was observed"


class Dynamics:
    """Compares each fix that has a reference with what LAMMPS does in the script's own runs."""

    sees = ("run",)

    def __init__(self, report: Report) -> None:
        self._report = report
        self._repeats: Counter[str] = Counter()
        #: The rows of the fixes that have none yet, and the fixes that have one.
        self._pending: dict[tuple[str, ...], Check] = {}
        self._settled: set[tuple[str, ...]] = set()

    def attach(self, session: Session) -> None:
        session.add_layers(Stage.RULES, self)
        session.add_layers(Stage.OBSERVERS, PlaceObservers(), PlaceSamplers())

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        steps = _length(session, command)
        if not steps or not self._is_due(session):
            send(command)
            return
        if obstacle := _obstacle(session):
            self.expect(session, obstacle)
            send(command)
            return
        view, engine = LiveView(session), session.engine
        first, order = view.setting("ntimestep"), engine.call(observers.fix_order)
        defined = [session.state.fixes[name] for name in order if name in session.state.fixes]
        fixes = [Watched.of(fix, view, engine.size) for fix in defined]
        ids = view.atoms.ids
        del view  # it is as large as the system
        ramp = int(command.option("start") or first), int(command.option("stop") or first + steps)
        readings = [reading for one in fixes if one.action for reading in one.action.readings]
        engine.call(observers.begin, _steps(fixes, first, first + steps, len(ids)), [*dict.fromkeys(readings)], ramp)
        with compared_averages(session, command, fixes, first, first + steps):
            send(command)
        frames, end = engine.call(observers.end)
        _use_step_of_script(session, [end, *(state for frame in frames.values() for state in frame.values())])
        compare_run(fixes, order, ids, frames, end)
        self._take_rows(session, fixes, first)

    def _is_due(self, session: Session) -> bool:
        fixes = session.state.fixes.values()
        if not any(has_action(find_style("fix", fix.style)) for fix in fixes):
            return False
        key = repr([(fix.id, fix, fix.modifiers) for fix in fixes]) + repr(session.engine.call(Instance.value, "dt"))
        self._repeats[key] += 1
        return self._repeats[key] <= MAX_REPEATS

    def _take_rows(self, session: Session, fixes: Sequence[Watched], step: int) -> None:
        for watched in fixes:
            key = (watched.fix.id, *watched.fix)
            if rows := watched.rows(step):
                self._report.checks += rows
                self._settled.add(key)
            elif watched.action:
                subject = Subject("fix", watched.fix[1], step, session.engine.size, watched.fix.id)
                self._pending[key] = subject.verdict("unchecked", watched.skipped or watched.action.untried or NO_STEP)

    def expect(self, session: Session, reason: str = "") -> None:
        """Take note of the fixes in force, so that each gets a row even if it is never observed."""
        step = session.engine.call(Instance.value, "ntimestep")
        for fix in session.state.fixes.values():
            key = (fix.id, *fix)
            if has_action(find_style("fix", fix.style)) and (reason or key not in self._pending):
                subject = Subject("fix", fix[1], step, session.engine.size, fix.id)
                self._pending[key] = subject.verdict("unchecked", reason or NO_STEP)

    def finish(self, session: Session) -> None:
        self.expect(session)
        self._report.checks += [row for key, row in self._pending.items() if key not in self._settled]
        self._pending.clear()


def compare_run(
    fixes: Sequence[Watched], order: Sequence[str], ids: Ints, frames: dict[int, Frame], end: State
) -> None:
    """Judge the fixes on the observed steps in which the system has the atoms `ids` that the run began with."""
    pushing = brackets(fixes, order)
    states = {step: list(frame.values()) for step, frame in frames.items()}
    states = {step: seen for step, seen in states.items() if np.array_equal(seen[0].ids, ids)}
    for watched in fixes:
        try:
            if watched.action and states:
                watched.action.begin(states[min(states)][0])
        except NotModelledError as error:
            watched.give_up(error)
    for step, seen in sorted(states.items()):
        if not all(np.isfinite(values).all() for values in (seen[0].positions, seen[0].velocities, seen[0].forces)):
            break  # the force styles' rows tell of that
        check_added_forces(pushing, frames[step])
        check_virial(fixes, seen[-1])
        if step + 1 in states:
            check_step(fixes, seen[-1], states[step + 1][0])
        elif step == end.step and seen[0].moment == "step" and np.array_equal(end.ids, ids):
            check_step(fixes, seen[-1], end)
    for watched in fixes:
        try:
            watched.judge(end.step, watched.action.conclude() if watched.action else [])
        except NotModelledError as error:
            watched.give_up(error)


def _use_step_of_script(session: Session, states: list[State]) -> None:
    """The references take the time step that the script gave, unless LAMMPS may have changed it since."""
    script = session.state
    for line in reversed(session.history):
        name = line.partition(" ")[0]
        if name in ("units", "read_restart", "clear") or "dt/reset" in line:
            return
        if name == "timestep":
            break
    if "timestep" in script.latest and "dt/reset" not in script.style_names("fix"):
        for state in states:
            state.dt = to_float(script.latest["timestep"][0])


def _length(session: Session, command: Command) -> int:
    """The steps of a valid run."""
    limits = [command.option(keyword) or "0" for keyword in ("start", "stop")]
    if length_place(command) is None or not all(word.isdigit() for word in limits):
        return 0
    now = session.engine.call(Instance.value, "ntimestep") if "upto" in command.words else 0
    return max(int(command.words[1]) - now, 0) if session.engine.call(Instance.value, "natoms") else 0


def _obstacle(session: Session) -> str:
    if (style := session.state.latest.get("run_style", ("verlet",))[0]) != "verlet":
        return f"run_style {style} is not modelled"
    return "" if observers_in(session) else "the steps of this run cannot be observed"


def _steps(fixes: Sequence[Watched], first: int, last: int, count: int) -> frozenset[int]:
    """The steps to observe. That of a fix which acts only now and then needs both its neighbours."""
    leading = range(first, first + 1 + min(max(ATOM_STEPS // count, 1), MAX_STEPS))
    asked = [step for watched in fixes if watched.action for step in watched.action.steps(first, last)]
    wanted = {*leading, last, *(step + shift for step in asked for shift in (-1, 0, 1))}
    return frozenset(step for step in wanted if first <= step <= last)
