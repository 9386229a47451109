"""A layer that stops a script before and after each run."""

from __future__ import annotations

import re
from collections.abc import Callable

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import tally_energy_at
from lammps_ext.model.command import NO, Command
from lammps_ext.session.session import Send, Session
from lammps_ext.verify.cutting import length_place

#: Called with the session, the run's command, and whether the run is over.
Visitor = Callable[[Session, Command, bool], None]

MAX_SEGMENTS = 10

_ENERGY_COLUMN = re.compile(r"pe|etotal|enthalpy|econserve|e(vdwl|coul|pair|bond|angle|dihed|imp|mol|long)")


class Watch:
    """Calls `visit` around each `run` and `minimize`, and after each `rerun`.

    Of the segments of a `run ... every`, the first and the last are visited, and the first few that follow a change.
    """

    sees = ("run", "minimize", "rerun")

    def __init__(self, visit: Visitor) -> None:
        self._visit = visit
        self._changes: int | None = None
        self._segments_visited = 0

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name == "rerun":  # until its first frame is read, the atoms may be mere placeholders
            send(command)
            self._visit(session, command, True)
            return
        if length_place(command) is None or not session.engine.call(Instance.setting, "box_exist"):
            send(command)
            return
        changed = self._changes not in (None, session.changes)
        if not session.continues_run:
            self._segments_visited = 0
        elif session.run_goes_on and not (changed and self._segments_visited < MAX_SEGMENTS):
            send(command)
            self._changes = session.changes
            return
        self._segments_visited += 1
        if command.name == "run" and command.option("pre") in NO and changed:
            session.warn(
                f"{command.origin}: 'pre no' follows commands that may have changed the system. Plain LAMMPS can go on "
                "with the old coefficients and forces, but the check may set the run up afresh and give other numbers"
            )
        session.prepare()
        self._visit(session, command, False)
        style = session.state.latest.get("thermo_style", ("one",))
        if command.name == "run" and style[0] == "custom" and not any(map(_ENERGY_COLUMN.fullmatch, style)):
            start = 0 if "upto" in command.words else session.engine.call(Instance.value, "ntimestep")
            session.engine.call(tally_energy_at, start + int(command.words[1]))
        send(command)
        self._visit(session, command, True)
        self._changes = session.changes
