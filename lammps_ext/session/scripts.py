"""Running a whole script on worker ranks, as `lmp` would."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress

from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.group import WorkerGroup
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import InputError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text

#: Flags that make LAMMPS read another script, or end before it reads any.
_REFUSED_FLAGS = ("-in", "-i", "-h", "-help", "-restart2data", "-r2data", "-restart2dump", "-r2dump", "-restart2info")


def lammps_flags(flags: Sequence[str]) -> list[str]:
    """LAMMPS's command-line flags, if the library can take them."""
    if isinstance(flags, str):
        raise InputError(f"give LAMMPS's flags as a list of words, not as the text {flags!r}")
    for flag in flags:
        if flag in _REFUSED_FLAGS:
            raise InputError(f"the flag {flag} is for the lmp program, and cannot be passed to the LAMMPS library")
    return list(flags)


def run_script(
    script: PathLike,
    ranks: int = 1,
    variables: Mapping[str, str] | None = None,
    flags: Sequence[str] = (),
    fast_saed: bool = False,
    ignore: Sequence[str] = (),
) -> int:
    """Run a script in the working directory, with LAMMPS's screen on this terminal. Returns the status of `quit`.

    The findings of the rules that cost nothing are printed there too, but for the rules to `ignore`.
    """
    text, flags = read_text(script, MAX_SCRIPT_TEXT), lammps_flags(flags)
    if {"-partition", "-p"} & {*flags}:  # LAMMPS wants to see this flag beside that one, and never reads the file
        flags += ["-in", os.devnull]
    group = WorkerGroup(ranks, show=True)
    try:
        return group.call(None, run_on_rank, text, os.fspath(script), dict(variables or {}), flags, fast_saed, ignore)
    finally:
        group.close()


def run_on_rank(
    rank: Rank,
    text: str,
    name: str,
    variables: dict[str, str],
    flags: list[str],
    fast_saed: bool,
    ignore: Sequence[str],
) -> int:
    """Each rank reads the script for itself, so that no command waits for a message from the parent."""
    # Imported here so that the parent, which only waits, starts the ranks without loading NumPy first.
    from lammps_ext.rules.silence import rule_ids
    from lammps_ext.session.building import add_free_rules, new_session
    from lammps_ext.session.interpreter import Interpreter
    from lammps_ext.session.outputs import require_whole
    from lammps_ext.session.variables import define

    ignored = rule_ids(ignore)
    engine = LocalEngine(rank.comm, flags, capture=False, folder=rank.folder)
    session = new_session(engine, fast_saed=fast_saed)

    def warn(message: object) -> None:
        if engine.speaks:
            engine.instance.flush()
            with suppress(BrokenPipeError):  # LAMMPS too goes on when its reader has left
                print(f"WARNING: lammps_ext: {message}", flush=True)

    session.warn = warn
    session.silence.everywhere.update(ignored)
    add_free_rules(session, warn)
    try:
        for variable, value in variables.items():
            define(session, variable, value)
        status = Interpreter(session).run_text(text, name)
        require_whole(session)
    finally:
        engine.instance.lmp.flush_buffers()
    engine.close()
    return status
