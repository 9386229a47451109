"""Without partitions, `neb` is an error in `lmp` but a segmentation fault in the library."""

from __future__ import annotations

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command
from lammps_ext.session.session import Send, Session


def require_replicas(session: Session, command: Command, send: Send) -> None:
    engine = session.engine
    if command.name in ("neb", "neb/spin") and engine.call(Instance.setting, "universe_size") == engine.size:
        raise LammpsError(f"{command.name} needs several replicas, and this simulation is one", origin=command.origin)
    send(command)
