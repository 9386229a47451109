"""Keeping a sampler right behind each fix that averages, where it sees what that fix sees."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from lammps_ext.engine import callbacks, samplers
from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.observers import can_observe
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.fix.averaging import AveragingFix
from lammps_ext.styles.registry import find_style


@dataclass
class Sampled:
    """Whether a fix has `missed` steps since it was defined, and the `obstacle` to comparing it, if there is one."""

    missed: bool = False
    obstacle: str = ""


@dataclass
class Samplers:
    """The fixes that have a sampler, by their ID."""

    fixes: dict[str, Sampled] = field(default_factory=dict)


class PlaceSamplers:
    """A layer. The samplers are idle but for the runs in which they are read."""

    sees = ("fix", "unfix", "uncompute", "replicate", "minimize", "rerun")

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        fixes, engine = session.feature(Samplers).fixes, session.engine
        if command.name == "replicate" and engine.call(Instance.has, "fix", samplers.READER):
            while fixes:  # it refuses to work beside a fix that has per-atom storage
                engine.call(samplers.remove, fixes.popitem()[0])
            engine.call(callbacks.detach, samplers.READER)
        name = "".join(command.words[1:2])
        is_new = name not in session.state.fixes
        send(command)
        if command.name == "fix" and name in session.state.fixes:
            style = find_style("fix", session.state.fixes[name].style)
            if style and issubclass(style, AveragingFix) and (is_new or name in fixes) and can_observe(session):
                engine.call(samplers.rest, name, style.sampler)
                fixes[name] = Sampled()
        elif command.name == "unfix" and name in fixes:
            del fixes[name]
            engine.call(samplers.remove, name)
        _note_changes(session, command)


def _note_changes(session: Session, command: Command) -> None:
    """LAMMPS refuses `reset_timestep` beside a fix that averages, so only these commands skip steps."""
    for name, sampled in session.feature(Samplers).fixes.items():
        sampled.missed |= command.name == "minimize"
        if command.name == "rerun":
            sampled.obstacle = "it has been through a `rerun`, so it may be waiting for a later step"
        elif command.name in ("uncompute", "unfix"):
            prefix = "c" if command.name == "uncompute" else "f"
            named = re.compile(rf"({prefix}_)?{re.escape(command.words[1])}(\[.*)?")
            if any(named.fullmatch(word) for word in session.state.fixes[name].arguments[3:]):
                sampled.obstacle = f"its input {command.words[1]} was removed after its definition"
