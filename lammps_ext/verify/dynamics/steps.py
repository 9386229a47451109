"""The way from one step's forces to the next's, against what the references of all fixes predict together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.box import Box
from lammps_ext.styles.fix.action import Action, Step
from lammps_ext.styles.fix.influence import moved_group
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Expected
from lammps_ext.verify.dynamics.verdicts import Watched

_BOX_NUMBERS = ("xlo", "ylo", "zlo", "xhi", "yhi", "zhi", "xy", "xz", "yz")


def check_step(fixes: Sequence[Watched], start: State, observed: State) -> None:
    """Compare one step. `observed` is the next step before its fixes add forces, or the end of the run."""
    reaches = {watched.fix.id: _reach(watched, start, observed) for watched in fixes}
    moving = [watched for watched in fixes if reaches[watched.fix.id].any()]
    hidden, predicting = _hidden_atoms(moving, reaches, start)
    predicted = _predict(predicting, start, observed)
    if predicted is None:  # a reference has given up, and hides its atoms from the others
        check_step(fixes, start, observed)
        return
    for watched in fixes:
        action = watched.action
        if action and (watched in predicting or not (action.moves and action.predicts)):
            others = [reaches[other.fix.id] for other in moving if other is not watched]
            shared = np.any([np.zeros(len(hidden), bool), *others], axis=0)
            try:
                watched.judge(observed.step, action.compare_step(Step(start, predicted, observed, hidden, shared)))
            except NotModelledError as error:
                watched.give_up(error)
    for watched in predicting:
        atoms = reaches[watched.fix.id] & ~hidden
        partners = [other for other in predicting if other is not watched and (reaches[other.fix.id] & atoms).any()]
        if atoms.any() and watched.action:
            _judge(watched, partners, _motion(watched.action, start, predicted, observed, atoms), observed.step)
            # No partner answers for the atoms that it does not move.
            alone = atoms & ~np.any([hidden, *(reaches[other.fix.id] for other in partners)], axis=0)
            if partners and alone.any():
                motion = _motion(watched.action, start, predicted, observed, alone)
                watched.judge(observed.step, (expected for expected in motion if expected.quantity != "box"))


def _reach(watched: Watched, start: State, end: State) -> Bools:
    """The atoms that a fix may move in this step."""
    action, nobody = watched.action, np.zeros(len(start.ids), bool)
    if action:
        return action.reach(start) if action.moves and action.acts(start, end) else nobody
    return start.group(group) if (group := moved_group(watched.fix)) else nobody


def _hidden_atoms(moving: list[Watched], reaches: dict[str, Bools], start: State) -> tuple[Bools, list[Watched]]:
    """The atoms whose motion cannot be predicted, and the fixes whose action can."""
    predicting = [watched for watched in moving if watched.action and watched.action.predicts]
    while True:
        unknown = [watched for watched in moving if watched not in predicting]
        hidden = np.any([np.zeros(len(start.ids), bool), *(reaches[watched.fix.id] for watched in unknown)], axis=0)
        blind = [one for one in predicting if one.action and (one.action.depends_on(start) & hidden).any()]
        for watched in predicting:
            if watched in blind or hidden[reaches[watched.fix.id]].all():
                watched.skipped = f"its atoms may also be moved by {', '.join(other.label for other in unknown)}"
        if not blind:
            return np.asarray(hidden), predicting
        predicting = [watched for watched in predicting if watched not in blind]


def _predict(predicting: list[Watched], start: State, observed: State) -> State | None:
    state = replace(start.copy(), ahead=observed.readings)
    parts = ["resume"]
    if start.moment != "setup":
        parts += ["second_half", "end_of_step"]
    if observed.moment != "end":
        parts += ["first_half", "after_move"]
    for part in parts:
        if part == "first_half":
            state.step, state.dt = observed.step, observed.dt
        for watched in predicting:
            try:
                getattr(watched.action, part)(state)
            except NotModelledError as error:
                watched.give_up(error)
                return None
    return state


def _motion(action: Action, start: State, predicted: State, observed: State, atoms: Bools) -> Iterator[Expected]:
    rows, positions = ("atom", start.ids[atoms]), observed.positions[atoms]
    # LAMMPS may have wrapped an atom into the box, or flipped the box.
    nearest = positions + observed.box.minimum_image(predicted.positions[atoms] - positions)
    yield Expected(nearest, float(np.abs(positions).max()), quantity="positions", rows=rows, lammps=positions)
    speeds = [start.velocities[atoms], predicted.velocities[atoms], start.dt * start.accelerations[atoms]]
    scale = float(max(np.abs(values).max() for values in speeds))
    yield Expected(speeds[1], scale, quantity="velocities", rows=rows, lammps=observed.velocities[atoms])
    if action.changes_box:
        # A side that is not periodic may be shrink-wrapped, which is no fix's doing.
        kept = np.array([*observed.box.periodic, *observed.box.periodic, True, True, True])
        ours, theirs = _numbers(predicted.box)[kept], _numbers(observed.box)[kept]
        rows = ("bound", np.array(_BOX_NUMBERS)[kept])
        yield Expected(ours, float(np.abs(theirs).max()), quantity="box", rows=rows, lammps=theirs)


def _numbers(box: Box) -> Floats:
    return np.array([*box.lo, *box.hi, *(box.tilt or (0.0, 0.0, 0.0))])


def _judge(watched: Watched, partners: list[Watched], motion: Iterator[Expected], step: int) -> None:
    """Where fixes move the same atoms, a difference goes to those that have not been seen to be right alone."""
    integrators = [one for one in [watched, *partners] if has_trait("fix", one.fix.style, Trait.INTEGRATES)]
    was_right = integrators == [watched] and "velocities" in watched.worst and not watched.differs
    for expected in motion:
        check = watched.compared(step, expected)
        if check.status == "differs" and partners:
            if was_right:
                continue
            names = ", ".join(other.label for other in partners)
            check = replace(check, reason=f"it acts together with {names}, which may be the cause")
        watched.keep(check)
