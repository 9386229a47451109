"""What the fixes added to the forces that a live simulation holds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from lammps_ext.engine import observers
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.python_force import is_python_force
from lammps_ext.session.session import CONSTRAINTS
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.influence import pushed_group, rests_in_minimization
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.verify.dynamics.added_forces import brackets
from lammps_ext.verify.dynamics.verdicts import Watched


@dataclass
class FixShares:
    """The sum of the fixes' forces.

    Attributes
    ----------
    added
        The sum, which means nothing for the atoms that are `left_out`.
    first
        The state before all fixes, if observers saw it.
    referenced, borrowed, unknown
        The fixes whose share is that of their reference, is LAMMPS's own, and is not known.
    faulty
        The fixes whose observed share is not that of their reference.
    """

    added: Floats
    left_out: Bools
    scale: float = 0.0
    first: State | None = None
    referenced: list[Definition] = field(default_factory=list)
    borrowed: list[Definition] = field(default_factory=list)
    unknown: list[Definition] = field(default_factory=list)
    faulty: list[Definition] = field(default_factory=list)


def shares_of_fixes(view: LiveView, forces: Floats) -> FixShares:
    """The shares in the latest evaluation, in which the force styles gave `forces`."""
    shares = FixShares(np.zeros_like(forces), np.zeros(len(forces), bool))
    pushing = [fix for fix in view.session.acting_fixes if pushed_group(fix)]
    if pushing and not _add_observed(view, pushing, shares):
        _add_predicted(view, pushing, forces, shares)
    return shares


def _reference(view: LiveView, fix: Definition) -> Action | None:
    """The action of a fix whose force follows from the state alone."""
    is_implicit = fix.style.startswith((*CONSTRAINTS, "rigid")) or has_trait("fix", fix.style, Trait.RANDOM_BY_RANK)
    if is_implicit or view.script.fixes.get(fix.id) is not fix:
        return None
    action = Watched.of(fix, view, view.session.engine.size).action
    if action is None or type(action).begin is not Action.begin:  # it measures from the beginning of a run
        return None
    return None if type(action).add_force is Action.add_force else action


def _add_observed(view: LiveView, pushing: list[Definition], shares: FixShares) -> bool:
    """Take each share from between its observers. Returns whether all of them were seen."""
    order, frame = view.session.engine.call(observers.latest)
    found = brackets([Watched(fix, view.session.engine.size) for fix in pushing], order)
    if len(found) < len(pushing) or not np.array_equal(frame[found[0].before].ids, view.atoms.ids):
        return False
    shares.first = frame[found[0].before]
    for bracket in found:
        fix, before = bracket.watched.fix, frame[bracket.before]
        share = theirs = frame[bracket.after].forces - before.forces
        action = _reference(view, fix)
        if action and (action.minimizes or view.session.forces_are_of_a_run) and (after := _pushed(action, before)):
            share = after.forces - before.forces
            shares.referenced.append(fix)
            if not _largest(share - theirs) <= TOLERANCE * max(_largest(share), _largest(before.forces)):
                shares.faulty.append(fix)
        elif theirs.any():
            shares.borrowed.append(fix)
        shares.added += share
        shares.scale += _largest(share)
    return True


def _add_predicted(view: LiveView, pushing: list[Definition], forces: Floats, shares: FixShares) -> None:
    """Without observers, the velocities inside the step are not known, and nor are the forces of some fixes.

    The references therefore act on two states that differ in all this. An atom on which they disagree is left out.
    """
    is_run = view.session.forces_are_of_a_run
    state = replace(view.session.engine.call(observers.present_state), forces=forces)
    doubt = np.random.default_rng(0).uniform(1, 2, forces.shape)
    other = replace(state, velocities=state.velocities + doubt * (1 + _largest(state.velocities)))
    for fix in pushing:
        if is_python_force(view.session, fix):  # the fix keeps what it has added
            added = np.asarray(view.output("fix", fix.id, "atom"))
            state, other = replace(state, forces=state.forces + added), replace(other, forces=other.forces + added)
            shares.scale += _largest(added)
            shares.borrowed.append(fix)
            continue
        action = _reference(view, fix)
        if not is_run and (not action.minimizes if action else rests_in_minimization(fix.style)):
            continue
        if action:
            arrays = {one: view.per_atom(one.name) for one in action.readings if one.kind == "atom"}
            state, other = replace(state, readings=arrays), replace(other, readings=arrays)
        was_left_out = (state.forces != other.forces).any(axis=1)
        if action and (after := _pushed(action, state)) and (other_after := _pushed(action, other)):
            shares.scale += _largest(after.forces - state.forces)
            state, other = after, other_after
            is_known = not ((state.forces != other.forces).any(axis=1) & ~was_left_out).any()
        else:
            unknown = doubt * view.group(pushed_group(fix))[:, None] * (1 + _largest(other.forces))
            other, is_known = replace(other, forces=other.forces + unknown), False
        (shares.referenced if is_known else shares.unknown).append(fix)
    shares.added, shares.left_out = state.forces - forces, np.asarray((state.forces != other.forces).any(axis=1))


def _pushed(action: Action, state: State) -> State | None:
    after = state.copy()
    try:
        action.add_force(after)
    except NotModelledError:  # such as for a variable that was not read
        return None
    return after


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0))
