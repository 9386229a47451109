"""Following what commands do to the atoms of a compute that measures from where it was defined."""

from __future__ import annotations

import numpy as np

from lammps_ext.engine.atoms import joined, local, take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.model.arrays import Bools
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.live_view import DefinitionStates, members
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.compute.origin import DOUBT, WAS_MEMBER, Doubt, FromOrigin
from lammps_ext.styles.registry import find_style

#: Fixes that give IDs to new atoms, or new IDs to old ones.
_NUMBERING = ("append/atoms", "bond/react", "charge/regulation", "deposit", "gcmc", "gemc", "pour")
#: What LAMMPS prints when a compute takes its origins from a restart file.
_RESTORED = "from restart file"


class FollowOrigins:
    """A layer that adds the columns `WAS_MEMBER` and `DOUBT` to the states that `RememberDefinitions` keeps."""

    sees = (
        *("compute", "run", "set", "reset_atoms", "delete_atoms", "create_atoms"),
        *("read_data", "read_dump", "rerun", "replicate"),
    )

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name == "compute":
            _define(session, command, send)
            return
        states = session.feature(DefinitionStates).states
        origins = [states[key] for name in session.state.computes if (key := ("compute", name)) in states]
        origins = [origin for origin in origins if DOUBT in origin.columns]
        if origins and _may_change_identities(command):
            before = session.engine.call(take_snapshot, forces=False)
            send(command)
            after = session.engine.call(take_snapshot, forces=False)
            doubt = Doubt.REFLAGGED if "image" in command.words else Doubt.RENUMBERED
            changed = after.ids[~_are_as_before(after, before)]
            for origin in origins:
                origin.columns[DOUBT][np.isin(origin.ids, changed)] = doubt
            return
        if origins and _may_replace_atoms(session, command):
            for origin in origins:
                origin.columns[DOUBT][:] = Doubt.INSERTED
        send(command)


def _define(session: Session, command: Command, send: Send) -> None:
    style = find_style("compute", command.words[3]) if len(command.words) > 3 else None
    if style is None or not issubclass(style, FromOrigin):
        send(command)
        return
    engine, (name, group) = session.engine, command.arguments[:2]
    printed = engine.call(Instance.output_size) if "read_restart" in session.state.latest else None
    send(command)
    doubt = Doubt.NONE
    if not engine.call(_has_ids):
        doubt = Doubt.NO_IDS
    elif printed is not None and (not printed or _RESTORED in engine.call(Instance.output_from, printed)):
        doubt = Doubt.RESTARTED
    origin = session.feature(DefinitionStates).states["compute", name]
    origin.columns[WAS_MEMBER] = members(session, group)
    origin.columns[DOUBT] = np.full(len(origin), doubt, np.int8)


def _has_ids(instance: Instance) -> bool:
    return bool(joined(instance, np.array([local(instance, "id").all()])).all())


def _may_change_identities(command: Command) -> bool:
    """Whether a command that moves no atom may change IDs or image flags."""
    if command.name == "set":
        return "image" in command.arguments
    return command.name.endswith("_atoms") or command.name == "read_data"


def _may_replace_atoms(session: Session, command: Command) -> bool:
    if command.name == "run":
        return any(fix.style in _NUMBERING for fix in session.state.fixes.values())
    if command.name in ("read_dump", "rerun"):
        return bool({"add", "purge"} & {*command.arguments})
    return command.name == "replicate"


def _are_as_before(after: Snapshot, before: Snapshot) -> Bools:
    """Which atoms have the unwrapped position that their ID had, but for the rounding of a move into the box."""
    same = np.isin(after.ids, before.ids)
    moves = after.unwrapped[same] - before.unwrapped[before.index(after.ids[same])]
    same[same] = np.abs(moves).max(axis=1, initial=0) <= 1e-12 * np.abs(before.unwrapped).max(initial=0)
    return same
