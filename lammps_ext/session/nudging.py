"""Deciding when a loop that sets positions and reads forces may keep its neighbour lists."""

from __future__ import annotations

import numpy as np

from lammps_ext.engine import nudging
from lammps_ext.engine.probe import live_forces
from lammps_ext.engine.setting import Request
from lammps_ext.model.arrays import Floats
from lammps_ext.model.change import Change, Rows
from lammps_ext.model.command import Command
from lammps_ext.session.current import stateful_style
from lammps_ext.session.session import Session

#: The keywords of `neigh_modify` with which LAMMPS may go on using lists that are out of date.
_LAZY_LISTS = {"every", "delay", "check", "once"}


class Loop:
    """The last change of positions, and `session.changes` when atoms were last moved or nudged and forces read."""

    def __init__(self) -> None:
        self.moved: Change | None = None
        self.moved_at = self.read_at = self.nudged_at = -1


def try_nudge(session: Session, request: Request) -> Change | None:
    """Carry out a request that moves all atoms a little from where their forces were read. Leave any other."""
    loop = session.feature(Loop)
    last, positions = loop.moved, request.arrays.get("positions")
    if last is None or positions is None or len(request.arrays) > 1 or request.ids is not None or request.box:
        return None
    images, box = last.rows["images"], last.box
    if loop.read_at != session.changes or len(positions) != len(images.ids) or not all(box.periodic):
        return None
    if box.dimension == 2 and np.any(positions[:, 2]):
        return None
    if not session.engine.call(nudging.nudge, positions, box.vectors, session.state.skin / 2):
        return None
    session.changed_directly()
    loop.moved_at = loop.nudged_at = session.changes
    return Change(box, rows={"positions": Rows(images.ids, positions), "images": images})


def current_forces(session: Session) -> Floats:
    """The forces in order of ID, after an evaluation if they need one."""
    engine, loop = session.engine, session.feature(Loop)
    if session.values_current:
        return engine.call(live_forces)
    if loop.nudged_at == session.changes and (forces := engine.call(nudging.forces_after_nudge)) is not None:
        session.forces_current, loop.read_at = True, session.changes
        return forces
    session.execute_own(Command.of("run", 0, "post", "no"))
    loop.read_at = session.changes if loop.moved_at == session.changes and _steps_leave_no_trace(session) else -1
    return engine.call(nudging.forces_after_run)


def _steps_leave_no_trace(session: Session) -> bool:
    """Whether a step gives the forces of a `run 0`, and does nothing else."""
    state = session.state
    if state.fixes or state.computes or state.dumps or state.forces["pair"].is_scaled or stateful_style(session):
        return False
    has_lazy_lists = any(_LAZY_LISTS.intersection(words) for words in state.kept.get("neigh_modify", ()))
    return not has_lazy_lists and not {"restart", "run_style", "timer"} & state.latest.keys()
