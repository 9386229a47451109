"""A layer that stops a script before and after each run."""

from __future__ import annotations

import re
from collections.abc import Callable

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import tally_energy_at
from lammps_ext.model.command import Command
from lammps_ext.session.session import Send, Session

#: Called with the session, the run's command, and whether the run is over.
Visitor = Callable[[Session, Command, bool], None]

_ENERGY_COLUMN = re.compile(r"pe|etotal|enthalpy|econserve|e(vdwl|coul|pair|bond|angle|dihed|imp|mol|long)")


class Watch:
    """Calls `visit` around each `run` and `minimize`, and cuts each down to at most `steps` steps."""

    def __init__(self, visit: Visitor, steps: int | None = None) -> None:
        self._visit, self._steps = visit, steps
        self.has_cut = False

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        words = list(command.words)
        place = {"run": 1, "minimize": 3}.get(command.name, len(words))
        if not words[place:] or not words[place].isdigit() or not session.engine.call(Instance.setting, "box_exist"):
            send(command)
            return
        now = session.engine.call(Instance.value, "ntimestep")
        options = words[: words.index("every")] if "every" in words else words[:]
        origin = now if "upto" in options else 0
        if self._steps is not None:
            words[place] = str(min(int(words[place]), origin + self._steps))
            self.has_cut |= int(words[place]) < int(command.words[place])
            if "start" in options[:-1] and words[options.index("start") + 1].isdigit():
                words[options.index("start") + 1] = str(min(int(words[options.index("start") + 1]), now))
        session.prepare()
        self._visit(session, command, False)
        style = session.setup.latest.get("thermo_style", ("one",))
        if command.name == "run" and style[0] == "custom" and not any(map(_ENERGY_COLUMN.fullmatch, style)):
            session.engine.call(tally_energy_at, now + int(words[1]) - origin)
        send(command if tuple(words) == command.words else command.rewritten(*words))
        self._visit(session, command, True)
