"""A few steps on a copy, for fixes that have not been seen to act in the simulation itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.companion import CompanionEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError, NotModelledError
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.session.building import new_session
from lammps_ext.session.observers import PlaceObservers
from lammps_ext.session.session import Session
from lammps_ext.session.stages import Stage
from lammps_ext.session.stepping_copy import set_up_copy
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.fix.influence import moved_group, passive_role, pushed_group
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.verify.check import Check
from lammps_ext.verify.dynamics.observing import (
    ATOM_STEPS,
    MAX_STEPS,
    NO_STEP,
    observe_run,
    unchecked_row,
    why_not_compared,
)
from lammps_ext.verify.dynamics.verdicts import Watched

MAX_ATOMS = 100_000
#: A copy takes at most this many steps, unless a fix draws random numbers. They hold `COPY_ATOM_STEPS` atoms in all.
COPY_STEPS = 3
COPY_ATOM_STEPS = 30_000
#: On a copy, ramps take this many steps, and a fix's next turn is looked for this far ahead.
HORIZON = 100_000


def rows_from_copy(session: Session, wanted: Sequence[Definition]) -> dict[str, list[Check]]:
    """The rows of some fixes by their IDs. The copy skips ahead to the turn of one that acts only now and then."""
    count, now = (session.engine.call(Instance.value, name) for name in ("natoms", "ntimestep"))
    most, atom_steps = (MAX_STEPS, ATOM_STEPS) if any(map(draws_numbers, wanted)) else (COPY_STEPS, COPY_ATOM_STEPS)
    steps = min(max(atom_steps // max(count, 1), 1), most)
    found = {fix.id: [unchecked_row(session, fix, NO_STEP)] for fix in wanted}
    with _stepping_copy(session, steps) as copy:
        note, turns = _describe_copy(list(session.state.fixes.values()), copy), [now]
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
                    found[watched.fix.id] = [unchecked_row(session, watched.fix, why_not_compared(watched))]
                    if (turn := next_turn(watched, now + steps)) and turn - 1 not in turns:
                        turns.append(turn - 1)
    return found


def _noted(row: Check, note: str, step: int) -> Check:
    """A row of the copy, as one about the step on which the copy was made."""
    reason = row.reason if row.status == "unchecked" else "; ".join(filter(None, [row.reason, note]))
    return replace(row, step=step, reason=reason)


def next_turn(watched: Watched, step: int) -> int | None:
    """The first step after this one in which a fix that acts only now and then does so."""
    turns = watched.action.steps(step, step + HORIZON) if watched.action else ()
    return min((turn for turn in turns if turn > step), default=None)


def draws_numbers(fix: Definition) -> bool:
    return has_trait("fix", fix.style, Trait.RANDOM_BY_RANK)


def can_be_copied(fix: Definition) -> bool:
    """Whether a copy gets this fix. One without a reference might write files or run other code."""
    runs_code = fix.style == "external" or fix.style.startswith("python")
    return has_action(find_style("fix", fix.style)) and not runs_code and not passive_role(fix.style)


@contextmanager
def _stepping_copy(session: Session, steps: int) -> Iterator[Session]:
    """A copy with observers, which is safe to run for `steps`."""
    if session.engine.call(Instance.value, "natoms") > MAX_ATOMS:
        raise NotModelledError(f"none is made of more than {MAX_ATOMS:,} atoms; a check with `--steps 1` would do")
    atoms = session.engine.call(take_snapshot, forces=session.forces_current)
    _require_calm(session, atoms, steps * session.engine.call(Instance.value, "dt"))
    with closing(CompanionEngine(session.engine)) as engine:
        copy = new_session(engine, checking=True)
        copy.warn = lambda message: None  # the live session has said it
        copy.add_layers(Stage.OBSERVERS, PlaceObservers())
        set_up_copy(session, copy, atoms, [fix.id for fix in session.state.fixes.values() if can_be_copied(fix)])
        yield copy


def _describe_copy(fixes: Sequence[Definition], copy: Session) -> str:
    """The note on each row that comes from the copy."""
    missing = [fix for fix in fixes if fix.id not in copy.state.fixes and (pushed_group(fix) or moved_group(fix))]
    without = f", without {', '.join(f'fix {fix.style} {fix.id}' for fix in missing)}" if missing else ""
    return f"it was compared on a copy that took a few steps on one rank{without}"


def _require_calm(session: Session, atoms: Snapshot, time: float) -> None:
    """The copy shares its process with the simulation, and LAMMPS can crash when a system explodes."""
    if not len(atoms):
        raise NotModelledError("there are no atoms")
    atoms.require_finite()
    if atoms.forces is None or atoms.velocities is None or "nve/limit" in session.state.style_names("fix"):
        return
    inertia = masses_of(atoms)[:, None] * THERMAL_UNITS[session.state.units].kinetic
    reach = np.abs(atoms.velocities) * time + np.abs(atoms.forces) / inertia * time**2 / 2
    if not reach.max() <= max(np.abs(atoms.box.vectors).max(), session.state.skin):
        raise NotModelledError("an atom would cross the whole box in its first steps, as when atoms overlap")
