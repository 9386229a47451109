"""Keeps the record true where a run changes the force field: under `fix adapt` and `pair_style hybrid/scaled`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.segments import Segment
from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.command import NO, Command
from lammps_ext.session.forcefield import live_sub_styles
from lammps_ext.session.run_variables import OF_THE_RUN, names_in, span_of, value_on_step
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.adapted import Change, adapted, changes_of
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.style_commands import StyleCommands, SubStyle

#: Commands that set fixes up, in runs whose steps cannot be followed.
_OTHER_RUNS = (
    *("rerun", "temper", "temper/grem", "temper/npt", "prd", "tad", "hyper", "dynamical_matrix", "third_order"),
)


@dataclass
class LastStep:
    """What held on the last step of a run, and no longer holds for an evaluation after it.

    `forces` has the styles with the values that `reset yes` has taken back, and `kspace` the factor that LAMMPS drops
    when it next sets that style up. `is_undone` tells that there is some such thing, even if it is not known.
    `originals` are the coefficients that `scale yes` multiplies.
    """

    is_undone: bool = False
    charges_are_undone: bool = False
    forces: dict[str, StyleCommands] = field(default_factory=dict)
    kspace: float | None = None
    originals: dict[str, list[SubStyle]] = field(default_factory=dict)


class VaryingForces:
    """A layer that works out, after each run, the coefficients and scale factors that it ended with."""

    sees = ("run", "minimize", "variable", "next", *_OTHER_RUNS)

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name in ("variable", "next"):
            _release(session, command)
            send(command)
            return
        session.held_variables.clear()
        last = session.feature(LastStep)
        vars(last).update(vars(LastStep(originals=last.originals)))
        changes = [] if command.name == "minimize" else list(changes_of(session.state))
        if not changes and not _factors(session):
            send(command)
            return
        first, recorded = session.engine.call(Instance.value, "ntimestep"), len(session.history)
        try:
            send(command)
        except BaseException:
            _give_up(session, changes, "the run did not end well")
            raise
        if command.name in _OTHER_RUNS:
            _give_up(session, changes, f"the steps of {command.name} cannot be followed")
            return
        sent = [one for one in map(Command.parse, session.history[recorded:]) if one.name == command.name]
        run = span_of(command, first)
        _hold_factors(session, run)
        _follow(session, changes, run, was_set_up=(sent or [command])[-1].option("pre") not in NO)


def _factors(session: Session) -> list[str]:
    """The variables of `hybrid/scaled`."""
    declared = session.state.forces["pair"]
    return [word[2:] for word in declared.arguments if word.startswith("v_")] if declared.is_scaled else []


def _release(session: Session, command: Command) -> None:
    """A factor that gets another definition makes the forces out of date."""
    named = {f"v_{word}" for word in (command.arguments if command.name == "next" else command.arguments[:1])}
    for variable in _factors(session):
        if named & names_in(session.state, variable):
            session.held_variables.pop(variable, None)
            session.forces_current = False


def _hold_factors(session: Session, run: Segment) -> None:
    """Outside a run `ramp()` is back at its start, so the value of the last step is kept."""
    now = session.engine.call(Instance.value, "ntimestep")
    for variable in _factors(session):
        if names_in(session.state, variable) & OF_THE_RUN:
            with suppress(NotModelledError):  # the check will meet the same obstacle
                session.held_variables[variable] = value_on_step(session, variable, run, now)


def _give_up(session: Session, changes: list[Change], reason: str) -> None:
    for change in changes:
        session.feature(LastStep).is_undone |= change.resets or change.kind == "kspace"
        if change.kind in FORCE_KINDS:
            session.state.forces[change.kind].unknown = f"fix {change.fix.style} has changed it, and {reason}"


def _follow(session: Session, changes: list[Change], run: Segment, was_set_up: bool) -> None:
    last, now = session.feature(LastStep), session.engine.call(Instance.value, "ntimestep")
    was_set_up = was_set_up or not last.originals
    steps = [(change, change.last_step(run.first, now, was_set_up)) for change in changes]
    made = sorted(((change, step) for change, step in steps if step is not None), key=lambda one: one[1])
    last.is_undone = any(change.resets or change.kind == "kspace" for change in changes)
    last.charges_are_undone = any(change.resets and change.kind == "atom" for change in changes)
    for kind in dict.fromkeys(change.kind for change in changes if change.kind != "atom"):
        own = [change for change in changes if change.kind == kind]
        if kind in FORCE_KINDS and any(change.resets for change in own):
            session.state.note_source(kind, f"coefficients are those that fix {own[0].fix.style} has reset")
        try:
            if kind in FORCE_KINDS and (was_set_up or kind not in last.originals):
                last.originals[kind] = live_sub_styles(session, kind)
            values = [(c, value_on_step(session, c.variable, run, step)) for c, step in made if c.kind == kind]
            if kind == "kspace":
                last.kspace = values[-1][1] if values else None
            elif values and not session.state.forces[kind].unknown:
                _set_coefficients(session, kind, values)
        except (NotModelledError, InputError) as error:
            _give_up(session, [change for change in own if not change.resets], str(error))


def _set_coefficients(session: Session, kind: str, values: list[tuple[Change, float]]) -> None:
    state, last = session.state, session.feature(LastStep)
    resets = {change.resets for change, _ in values}
    if len(resets) > 1:
        raise NotModelledError("only some of its changes are reset")
    changed = adapted(state.forces[kind], live_sub_styles(session, kind), last.originals[kind], values)
    if resets == {True}:
        last.forces[kind] = changed
    else:
        state.forces[kind] = changed
        state.note_source(kind, f"coefficients are those that fix {values[-1][0].fix.style} has left")
