"""Keeping an observer before all fixes, and one behind each fix that may change the forces."""

from __future__ import annotations

from lammps_ext.engine import callbacks, observers
from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import NO, Command
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.fix.influence import leaves_forces

_FIRST = f"{observers.PREFIX}first"


class PlaceObservers:
    """A layer. LAMMPS calls fixes in the order of their definition, so observers must be defined along with them."""

    sees = ("fix", "unfix", "replicate")

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name == "replicate":  # it refuses to work beside a fix that has per-atom storage
            for name in observers_in(session):
                session.engine.call(callbacks.detach, name)
        is_placed = command.name == "fix" and len(command.words) > 3 and can_observe(session)
        if is_placed:
            _add(session, _FIRST)
        send(command)
        behind = f"{observers.PREFIX}of_{''.join(command.words[1:2])}"
        if is_placed and not leaves_forces(session.state.fixes[command.words[1]].style):
            _add(session, behind)
        elif command.name == "unfix" and session.engine.call(Instance.has, "fix", behind):
            session.engine.call(callbacks.detach, behind)


def observers_in(session: Session) -> list[str]:
    return [name for name in session.engine.call(observers.fix_order) if name.startswith(observers.PREFIX)]


def can_observe(session: Session) -> bool:
    """Whether LAMMPS can have observers: there is a box, and the atoms have IDs and live in the host's memory."""
    packages = {words[0] for words in session.state.kept.get("package", [])}
    if packages & {"gpu", "intel", "kokkos"} or session.engine.call(Instance.setting, "kokkos_active") > 0:
        return False
    settings = session.state.latest.get("atom_modify")
    has_ids = settings is None or not any(word in NO for word in settings.after("id"))
    return has_ids and bool(session.engine.call(Instance.setting, "box_exist"))


def _add(session: Session, name: str) -> None:
    if not session.engine.call(Instance.has, "fix", name):
        session.engine.call(observers.add, name)
