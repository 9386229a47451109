"""The virial of constraints, which LAMMPS tells only if it is asked before the run."""

from __future__ import annotations

from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.session import CONSTRAINTS, Send, Session

#: The ID of a `compute pressure` that has the fixes' share alone. It costs nothing until it is read.
FIX_PRESSURE = "lammps_ext_fix_pressure"


class KeepFixVirial:
    """A layer that defines that compute along with the first constraint."""

    sees = ("fix",)

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        send(command)
        constrains = command.words[3].startswith((*CONSTRAINTS, "rigid"))
        if constrains and not session.engine.call(Instance.has, "compute", FIX_PRESSURE):
            session.unrecorded(f"compute {FIX_PRESSURE} all pressure NULL fix")
            session.computes_ready = False
