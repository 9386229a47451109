"""Carrying out one run or minimization under the observers, and judging its fixes."""

from __future__ import annotations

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
from lammps_ext.session.observers import can_observe, observers_in
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.fix.influence import pushed_group, rests_in_minimization
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.recorded import Definition
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.cutting import length_place
from lammps_ext.verify.dynamics.added_forces import brackets, check_added_forces
from lammps_ext.verify.dynamics.averages import compared_averages
from lammps_ext.verify.dynamics.fix_virial import check_virial
from lammps_ext.verify.dynamics.steps import check_step
from lammps_ext.verify.dynamics.verdicts import Watched

#: The first steps of a run are observed: at most this many, and no more than hold `ATOM_STEPS` atoms in all.
MAX_STEPS = 20
ATOM_STEPS = 200_000
#: How many iterations of a minimization are observed, each of which may take this many evaluations.
MAX_ITERATIONS = 2
_EVALUATIONS = 10
NO_STEP = "it did not act in any step that was observed"


def observe_run(session: Session, command: Command, send: Send) -> list[Watched]:
    """Carry out a `run` of at least one step, and judge its fixes."""
    view, engine, steps = LiveView(session), session.engine, steps_of(session, command)
    first, order = view.setting("ntimestep"), engine.call(observers.fix_order)
    defined = [session.state.fixes[name] for name in order if name in session.state.fixes]
    fixes = [Watched.of(fix, view, engine.size) for fix in defined]
    ids = view.atoms.ids
    del view  # it is as large as the system
    ramp = int(command.option("start") or first), int(command.option("stop") or first + steps)
    engine.call(observers.begin, _steps(fixes, first, first + steps, len(ids)), _readings(fixes), ramp)
    with compared_averages(session, command, fixes, first, first + steps):
        send(command)
    frames, end = engine.call(observers.end)
    _use_step_of_script(session, [end, *(state for frame in frames.values() for state in frame.values())])
    compare_run(fixes, order, ids, frames, end)
    return fixes


def observe_last_step(session: Session, command: Command, send: Send, last: int) -> None:
    """Carry out a command whose fixes are not judged. The total force still needs their shares."""
    session.engine.call(observers.forget)
    if len(observers_in(session)) < 2 or why_not_observed(session):
        send(command)
        return
    first = session.engine.call(Instance.value, "ntimestep")
    limits = [command.option(keyword) or "" for keyword in ("start", "stop")]
    start, stop = (int(word) if word.isdigit() else step for word, step in zip(limits, (first, last), strict=True))
    session.engine.call(observers.begin, frozenset([last]), (), (start, stop))
    send(command)
    session.engine.call(observers.stop)


def observe_minimization(session: Session, command: Command, send: Send) -> list[Watched]:
    """Carry out a `minimize`, and judge the forces of the fixes that act in it. Returns those."""
    view, engine = LiveView(session), session.engine
    first, order = view.setting("ntimestep"), engine.call(observers.fix_order)
    pushing = [fix for fix in session.state.fixes.values() if pushed_group(fix)]
    fixes = [Watched.of(fix, view, engine.size) for fix in pushing if not rests_in_minimization(fix.style)]
    fixes = [watched for watched in fixes if not watched.action or watched.action.minimizes]
    if not any(watched.action for watched in fixes):
        observe_last_step(session, command, send, first)
        return fixes
    iterations = min(MAX_ITERATIONS, ATOM_STEPS // (_EVALUATIONS * len(view.atoms)))
    del view
    ramp = first, first + int(command.words[3])
    engine.call(observers.begin, frozenset(range(first, first + iterations + 1)), _readings(fixes), ramp)
    send(command)
    frames, end = engine.call(observers.end)
    compare_run(fixes, order, end.ids, frames, end, has_motion=False)
    return fixes


def _readings(fixes: Sequence[Watched]) -> list[Reading]:
    return list(dict.fromkeys(reading for one in fixes if one.action for reading in one.action.readings))


@np.errstate(all="ignore")  # a run that is blowing up may overflow the references too
def compare_run(
    fixes: Sequence[Watched],
    order: Sequence[str],
    ids: Ints,
    frames: dict[int, Frame],
    end: State,
    has_motion: bool = True,
) -> None:
    """Judge the fixes on the observed steps in which the system has the atoms `ids` that the run began with.

    A minimization has no motion that the fixes decide.
    """
    pushing = brackets(fixes, order)
    states = {step: list(frame.values()) for step, frame in frames.items()}
    states = {step: seen for step, seen in states.items() if np.array_equal(seen[0].ids, ids)}
    states = {step: seen for step, seen in states.items() if _is_finite(seen[0])}  # other rows tell of the rest
    for watched in fixes:
        try:
            if watched.action and states:
                watched.action.begin(states[min(states)][0])
        except NotModelledError as error:
            watched.give_up(error)
    for step, seen in sorted(states.items()):
        check_added_forces(pushing, frames[step])
        check_virial(fixes, seen[-1])
        if not has_motion:
            continue
        if step + 1 in states:
            check_step(fixes, seen[-1], states[step + 1][0])
        elif step == end.step and seen[0].moment == "step" and np.array_equal(end.ids, ids) and _is_finite(end):
            check_step(fixes, seen[-1], end)
    for watched in fixes:
        try:
            watched.judge(end.step, watched.action.conclude() if watched.action else [])
        except NotModelledError as error:
            watched.give_up(error)


def _is_finite(state: State) -> bool:
    return all(np.isfinite(values).all() for values in (state.positions, state.velocities, state.forces))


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


def steps_of(session: Session, command: Command) -> int:
    """The steps of a valid run."""
    limits = [command.option(keyword) or "0" for keyword in ("start", "stop")]
    if length_place(command) is None or not all(word.isdigit() for word in limits):
        return 0
    now = session.engine.call(Instance.value, "ntimestep") if "upto" in command.words else 0
    return max(int(command.words[1]) - now, 0) if session.engine.call(Instance.value, "natoms") else 0


def why_not_observed(session: Session, needs_observers: bool = True) -> str:
    if (style := session.state.latest.get("run_style", ("verlet",))[0]) != "verlet":
        return f"run_style {style} is not modelled"
    is_visible = observers_in(session) if needs_observers else can_observe(session)
    return "" if is_visible else "the steps of this run cannot be observed"


def _steps(fixes: Sequence[Watched], first: int, last: int, count: int) -> frozenset[int]:
    """The steps to observe. That of a fix which acts only now and then needs both its neighbours."""
    leading = range(first, first + 1 + min(max(ATOM_STEPS // count, 1), MAX_STEPS))
    asked = [step for watched in fixes if watched.action for step in watched.action.steps(first, last)]
    wanted = {*leading, last, *(step + shift for step in asked for shift in (-1, 0, 1))}
    return frozenset(step for step in wanted if first <= step <= last)


def why_not_compared(watched: Watched) -> str:
    return watched.skipped or (watched.action.untried if watched.action else "") or NO_STEP


def unchecked_row(session: Session, fix: Definition, reason: str, step: int | None = None) -> Check:
    step = session.engine.call(Instance.value, "ntimestep") if step is None else step
    return Subject("fix", fix[1], step, session.engine.size, fix.id).verdict("unchecked", reason)
