"""A few steps on a copy, for fixes that have not been seen to act in the simulation itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

import numpy as np

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.companion import CompanionEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import NotModelledError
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

MAX_ATOMS = 100_000


def can_be_copied(fix: Definition) -> bool:
    """Whether a copy gets this fix. One without a reference might write files or run other code."""
    runs_code = fix.style == "external" or fix.style.startswith("python")
    return has_action(find_style("fix", fix.style)) and not runs_code and not passive_role(fix.style)


@contextmanager
def stepping_copy(session: Session, steps: int) -> Iterator[Session]:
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


def describe_copy(fixes: Sequence[Definition], copy: Session) -> str:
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
        raise NotModelledError("an atom would cross the whole box in its first steps")
