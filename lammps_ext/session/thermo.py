"""Runs whose thermo output comes back as numbers."""

from __future__ import annotations

import re

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.io.log import UNREADABLE, parse_log
from lammps_ext.io.minimization import parse_minimizations
from lammps_ext.model.command import Command, render
from lammps_ext.model.thermo import Thermo
from lammps_ext.session.session import Send, Session

#: LAMMPS's default columns, then the two energies and the volume.
_DEFAULT_STYLE = "thermo_style custom step temp epair emol etotal press pe ke vol"
_NO = ("no", "off", "false", "0")


def full_precision(session: Session, command: Command, send: Send) -> None:
    """A layer that has each run print its thermo rows with all their digits."""
    if command.name not in ("run", "minimize", "rerun") or not session.engine.call(Instance.setting, "box_exist"):
        send(command)
        return
    session.unrecorded("thermo_modify format none format float %23.17g")
    restore = ["thermo_modify format none", *_formats(session)]
    try:
        send(command)
    finally:
        if session.engine.alive:
            session.unrecorded(*restore)


def _formats(session: Session) -> list[str]:
    """The user's formats alone: other keywords of the same commands may have been overruled since."""
    return [
        render("thermo_modify", *words[place : place + (2 if words[place + 1] == "none" else 3)])
        for words in session.state.kept.get("thermo_modify", [])
        for place in range(len(words) - 1)
        if words[place] == "format" and re.fullmatch(r"none|line|int|float|[-*\d]+", words[place + 1])
    ]


def run_for_thermo(session: Session, command: Command) -> Thermo:
    """Execute `run` or `minimize`, and return its rows."""
    # A new thermo style needs the set-up that `pre no` leaves out, and LAMMPS crashes without it.
    may_restyle = "thermo_style" not in session.state.latest and command.option("pre") not in _NO
    if may_restyle and session.engine.call(Instance.setting, "box_exist"):
        for line in [_DEFAULT_STYLE, *session.state.replay("thermo_modify")]:
            session.execute_own(Command.parse(line))
    session.engine.call(Instance.output)
    if full_precision in session.layers:
        session.execute(command)
    else:
        full_precision(session, command, session.execute)
    output = session.engine.call(Instance.output)
    runs = parse_log(output)
    if not runs:
        raise LammpsError("LAMMPS skipped the run, because 'timer timeout' or 'fix halt' has expired", command.text)
    if not runs[0].names:
        raise LammpsError(UNREADABLE, command.text)
    thermo = Thermo(runs[0].names, [row for run in runs for row in run.printed if run.names == runs[0].names])
    if command.name == "minimize" and (ended := parse_minimizations(output)):
        thermo.converged, thermo.stop_reason = ended[-1].converged, ended[-1].criterion
    return thermo
