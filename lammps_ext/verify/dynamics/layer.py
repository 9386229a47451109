"""The layer that observes a few steps of each run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lammps_ext.engine import observers
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.observers import Frame
from lammps_ext.errors import Error, LammpsError, NotModelledError, TimeLimitError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Command
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.observers import PlaceObservers, can_observe, observers_in
from lammps_ext.session.samplers import PlaceSamplers
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.fix.influence import pushed_group, rests_in_minimization
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.cutting import length_place
from lammps_ext.verify.dynamics.added_forces import brackets, check_added_forces
from lammps_ext.verify.dynamics.averages import compared_averages
from lammps_ext.verify.dynamics.copy import can_be_copied, describe_copy, stepping_copy
from lammps_ext.verify.dynamics.fix_virial import check_virial
from lammps_ext.verify.dynamics.steps import check_step
from lammps_ext.verify.dynamics.verdicts import Watched
from lammps_ext.verify.report import Report

#: The first steps of a run are observed: at most this many, and no more than hold `ATOM_STEPS` atoms in all.
MAX_STEPS = 20
ATOM_STEPS = 200_000
#: How many runs with the same fixes are observed.
MAX_REPEATS = 3
#: How many iterations of a minimization are observed, each of which may take this many evaluations.
MAX_ITERATIONS = 2
_EVALUATIONS = 10
#: A copy takes at most this many steps, unless a fix draws random numbers. It holds `COPY_ATOM_STEPS` atoms in all.
COPY_STEPS = 3
COPY_ATOM_STEPS = 30_000
MAX_COPIES = 20
#: On a copy, ramps take this many steps, and a fix's next turn is looked for this far ahead.
HORIZON = 100_000
NO_STEP = "it did not act in any step that was observed"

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
        steps, first = _length(session, command), session.engine.call(Instance.value, "ntimestep")
        obstacle = _obstacle(session)
        self.expect(session, obstacle)
        if steps and not obstacle and self._is_due(session, command):
            self._take_rows(session, observe_run(session, command, send), first, steps)
        else:
            _observe_last_step(session, command, send, first + steps)
            if not steps and not obstacle:
                self._want_copy |= {_key(fix) for fix in _with_action(session)}
        if session.run_is_cut and not session.run_goes_on:  # an uncut script may yet come to a longer run
            self._compare_on_copy(session)

    def _minimize(self, session: Session, command: Command, send: Send) -> None:
        first = session.engine.call(Instance.value, "ntimestep")
        self._resting |= {_key(fix) for fix in _with_action(session) if rests_in_minimization(fix.style)}
        if not observers_in(session) or not self._is_due(session, command):
            _observe_last_step(session, command, send, first)
            return
        acting = _observe_minimization(session, command, send)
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
            lacks_samples = steps is not None and steps < MAX_STEPS and _draws(watched.fix) and not watched.differs
            if watched.obstacle and lacks_samples and key not in self._settled:
                self._pending[key] = rows[0]
                self._want_copy.add(key)
            elif rows:
                self._report.checks += rows
                self._settled.add(key)
            elif watched.action:
                self._pending[key] = _unchecked(session, watched.fix, _why_not(watched), first)
                if steps is not None and not watched.skipped and _next_turn(watched, first + steps):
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
            found = _rows_from_copy(session, wanted)
        except Error as error:
            if not session.engine.alive or isinstance(error, TimeLimitError):
                raise
            cause = session.public(getattr(error, "message", str(error))).splitlines()[0]
            reason = f"no step has shown it, and a copy could not take any: {cause}"
            found = {fix.id: [_unchecked(session, fix, reason)] for fix in wanted}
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
                self._pending[_key(fix)] = _unchecked(session, fix, reason or NO_STEP)

    def finish(self, session: Session) -> None:
        """Give a row to each fix that has none."""
        obstacle = _obstacle(session, needs_observers=False) if _with_action(session) else ""
        for fix in _with_action(session):
            if _key(fix) not in self._pending and _key(fix) not in self._resting:
                self._pending[_key(fix)] = _unchecked(session, fix, obstacle or NO_STEP)
                self._want_copy.add(_key(fix))
        if not obstacle:
            self._compare_on_copy(session)
        self._report.checks += [row for key, row in self._pending.items() if key not in self._settled]
        self._pending.clear()


def observe_run(session: Session, command: Command, send: Send) -> list[Watched]:
    """Carry out a `run` of at least one step, and judge its fixes."""
    view, engine, steps = LiveView(session), session.engine, _length(session, command)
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


def _observe_last_step(session: Session, command: Command, send: Send, last: int) -> None:
    """Carry out a command whose fixes are not judged. The total force still needs their shares."""
    session.engine.call(observers.forget)
    if len(observers_in(session)) < 2 or _obstacle(session):
        send(command)
        return
    first = session.engine.call(Instance.value, "ntimestep")
    limits = [command.option(keyword) or "" for keyword in ("start", "stop")]
    start, stop = (int(word) if word.isdigit() else step for word, step in zip(limits, (first, last), strict=True))
    session.engine.call(observers.begin, frozenset([last]), (), (start, stop))
    send(command)
    session.engine.call(observers.stop)


def _observe_minimization(session: Session, command: Command, send: Send) -> list[Watched]:
    """Carry out a `minimize`, and judge the forces of the fixes that act in it. Returns those."""
    view, engine = LiveView(session), session.engine
    first, order = view.setting("ntimestep"), engine.call(observers.fix_order)
    pushing = [fix for fix in session.state.fixes.values() if pushed_group(fix)]
    fixes = [Watched.of(fix, view, engine.size) for fix in pushing if not rests_in_minimization(fix.style)]
    fixes = [watched for watched in fixes if not watched.action or watched.action.minimizes]
    if not any(watched.action for watched in fixes):
        _observe_last_step(session, command, send, first)
        return fixes
    iterations = min(MAX_ITERATIONS, ATOM_STEPS // (_EVALUATIONS * len(view.atoms)))
    del view
    ramp = first, first + int(command.words[3])
    engine.call(observers.begin, frozenset(range(first, first + iterations + 1)), _readings(fixes), ramp)
    send(command)
    frames, end = engine.call(observers.end)
    compare_run(fixes, order, end.ids, frames, end, has_motion=False)
    return fixes


def _rows_from_copy(session: Session, wanted: Sequence[Definition]) -> dict[str, list[Check]]:
    """The rows of some fixes by their IDs. The copy skips ahead to the turn of one that acts only now and then."""
    count, now = (session.engine.call(Instance.value, name) for name in ("natoms", "ntimestep"))
    most, atom_steps = (MAX_STEPS, ATOM_STEPS) if any(map(_draws, wanted)) else (COPY_STEPS, COPY_ATOM_STEPS)
    steps = min(max(atom_steps // max(count, 1), 1), most)
    found = {fix.id: [_unchecked(session, fix, NO_STEP)] for fix in wanted}
    with stepping_copy(session, steps) as copy:
        note, turns = describe_copy(list(session.state.fixes.values()), copy), [now]
        while turns:
            first = turns.pop()
            run = Command.of("run", steps, "start", first, "stop", first + HORIZON, "post", "no")
            try:
                if first != now:
                    copy.execute(Command.of("reset_timestep", first))
                fixes = observe_run(copy, run, copy.execute)
            except LammpsError:
                if first == now or not session.engine.alive:
                    raise
                break  # some fixes refuse a jump in time
            for watched in (one for one in fixes if one.fix.id in found):
                if rows := watched.rows(now):
                    if all(row.status == "unchecked" for row in found[watched.fix.id]):
                        found[watched.fix.id] = [_noted(row, note, now) for row in rows]
                elif first == now:
                    found[watched.fix.id] = [_unchecked(session, watched.fix, _why_not(watched))]
                    if (turn := _next_turn(watched, now + steps)) and turn - 1 not in turns:
                        turns.append(turn - 1)
    return found


def _noted(row: Check, note: str, step: int) -> Check:
    """A row of the copy, as one about the step on which the copy was made."""
    reason = row.reason if row.status == "unchecked" else "; ".join(filter(None, [row.reason, note]))
    return replace(row, step=step, reason=reason)


def _next_turn(watched: Watched, step: int) -> int | None:
    """The first step after this one in which a fix that acts only now and then does so."""
    turns = watched.action.steps(step, step + HORIZON) if watched.action else ()
    return min((turn for turn in turns if turn > step), default=None)


def _key(fix: Definition) -> Key:
    return fix.id, *fix


def _with_action(session: Session) -> list[Definition]:
    return [fix for fix in session.state.fixes.values() if has_action(find_style("fix", fix.style))]


def _draws(fix: Definition) -> bool:
    return has_trait("fix", fix.style, Trait.RANDOM_BY_RANK)


def _has_atoms(instance: Instance) -> bool:
    return bool(instance.setting("box_exist") and instance.value("natoms"))


def _readings(fixes: Sequence[Watched]) -> list[Reading]:
    return list(dict.fromkeys(reading for one in fixes if one.action for reading in one.action.readings))


def _why_not(watched: Watched) -> str:
    return watched.skipped or (watched.action.untried if watched.action else "") or NO_STEP


def _unchecked(session: Session, fix: Definition, reason: str, step: int | None = None) -> Check:
    step = session.engine.call(Instance.value, "ntimestep") if step is None else step
    return Subject("fix", fix[1], step, session.engine.size, fix.id).verdict("unchecked", reason)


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
        if not has_motion:
            continue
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


def _obstacle(session: Session, needs_observers: bool = True) -> str:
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
