"""The warnings that a command makes LAMMPS print, on any rank."""

from __future__ import annotations

import mmap
import os
import re

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError

#: A warning of up to ten lines ends with its place in LAMMPS's source. A few, of one line, have none.
#: Some repeat the word on each line, with a second space.
_WARNING = re.compile(
    rb"WARNING:?(?:(?P<placed>(?:.*\n(?!WARNING(?!:  ))){0,9}?.*?) ?\([^()\s]+\.(?:cpp|h):\d+\)\r?$|(?P<bare>.*))", re.M
)
#: Commands during which a script can print text of its own, which may look like a warning.
_PRINTING = ("print", "run", "minimize", "rerun")
_READ_AT_ONCE = 2**16
_MOST = 1000
#: In the state of an instance: its count of commands, and the size of its screen, when that was last read.
_HEARD = "heard"
_BEFORE_ERROR = "warnings before an error"


def command_warnings(instance: Instance, text: str, origin: str) -> list[str]:
    """Run a command, and return its warnings. Those of commands that were run in another way are passed over."""
    if not instance.captures:  # the user has them on the terminal
        instance.command(text, origin)
        return []
    count, _ = instance.state.get(_HEARD, (0, 0))
    if count != instance.command_count and (screen := instance.screen_descriptor()) is not None:
        instance.flush()
        instance.state[_HEARD] = instance.command_count, os.fstat(screen).st_size
    try:
        instance.command(text, origin)
    except LammpsError:
        instance.state[_BEFORE_ERROR] = _new_warnings(instance, text)
        raise
    return _of_all_ranks(instance, _new_warnings(instance, text))


def warnings_before_error(instance: Instance) -> list[str]:
    """The warnings of the command that has just failed in `command_warnings`."""
    return _of_all_ranks(instance, instance.state.pop(_BEFORE_ERROR, []))


def _of_all_ranks(instance: Instance, found: list[str]) -> list[str]:
    return found if instance.size == 1 else [text for of_rank in instance.comm.allgather(found) for text in of_rank]


def _new_warnings(instance: Instance, command: str) -> list[str]:
    """Those that this rank has printed since its screen was last read."""
    found: list[str] = []
    _, start = instance.state.get(_HEARD, (0, 0))
    if (screen := instance.screen_descriptor()) is not None:
        instance.flush()
        printed = os.pread(screen, _READ_AT_ONCE, start)
        end = start + len(printed)
        if len(printed) == _READ_AT_ONCE:
            with mmap.mmap(screen, 0, access=mmap.ACCESS_READ) as whole:
                found, end = warnings_in(whole, start, command), len(whole)
        else:
            found = warnings_in(printed, 0, command)
        instance.state[_HEARD] = instance.command_count, end
    return found


def warnings_in(printed: bytes | mmap.mmap, start: int = 0, command: str = "") -> list[str]:
    """The text of each warning, on one line.

    >>> warnings_in(b"WARNING: Too few\\natoms (src/atom.cpp:12)\\nprint WARNING\\nWARNING: Odd\\n")
    ['Too few atoms', 'Odd']
    """
    found: list[str] = []
    place = printed.find(b"WARNING", start)
    while place >= 0 and len(found) < _MOST:
        begins_line = place == start or printed[place - 1 : place] == b"\n"
        length = 1
        if begins_line and (match := _WARNING.match(printed[place : place + 4096])):
            length = match.end()
            text = match["placed"] or (b"" if command.partition(" ")[0] in _PRINTING else match["bare"] or b"")
            if words := text.replace(b"\nWARNING:", b"").decode(errors="replace").split():
                found.append(" ".join(words))
        place = printed.find(b"WARNING", place + length)
    return found
