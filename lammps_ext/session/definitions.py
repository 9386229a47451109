"""The commands of a session's history that define what it has now: variables, regions, computes, fixes, settings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lammps_ext.model.command import Command

#: Commands that define something that lasts, and that do not move atoms.
_LASTING = re.compile(
    r"variable|next|lattice|region|molecule|(un)?(compute|fix)|(compute|fix|comm|thermo|min|kspace)_modify"
    r"|(comm|thermo|min|kspace|run)_style|thermo|neighbor|dielectric|special_bonds"
)
#: Fixes that take `append` in place of `file`.
_APPENDING = re.compile(r"print|ave/(time|chunk|histo|histo/weight)")


def since_clear(history: Iterable[str]) -> list[Command]:
    """The commands that a `clear` has not undone."""
    commands = [Command.parse(line) for line in history if not line.startswith("#")]
    start = max((k for k, command in enumerate(commands) if command.name == "clear"), default=0)
    return [command for k, command in enumerate(commands) if k >= start or command.name in ("variable", "next")]


def definitions(commands: Sequence[Command], groups: Iterable[str]) -> list[Command]:
    """Those that set up the present state again, given the groups that still exist.

    What has been removed or replaced is left out, since a fix empties its file as soon as it is defined.
    """
    existing = {*groups}
    kept = [
        command
        for command in commands
        if _LASTING.fullmatch(command.name)
        or (command.name == "group" and command.words[2] in ("dynamic", "static") and command.words[1] in existing)
    ]
    last_style = max((k for k, command in enumerate(kept) if command.name == "thermo_style"), default=0)
    kept = [command for k, command in enumerate(kept) if k >= last_style or not command.name.startswith("thermo_")]
    return [_appending(command) for command in _without_removed(_without_replaced(kept))]


def names_used(command: Command) -> set[str]:
    """All that a command's arguments may refer to."""
    words = re.findall(r"[\w/-]+", " ".join(command.words[1:]))
    return {*words, *(word[2:] for word in words if word[1:2] == "_")}


def _without_replaced(commands: Sequence[Command]) -> list[Command]:
    """A fix that is defined again keeps its place among the fixes, unless it needs what was defined since."""
    kept: list[Command | None] = []
    lives: dict[str, list[int]] = {}
    for command in commands:
        name = command.words[1] if command.name in ("fix", "fix_modify", "unfix") else ""
        if command.name == "fix" and name in lives:
            first, *modified = lives.pop(name)
            for place in [first, *modified]:
                kept[place] = None
            since = {later.words[1] for later in kept[first:] if later and later.arguments}
            if not since & (names_used(command) - {name}):
                kept[first], lives[name] = command, [first]
                continue
        if command.name == "unfix":
            lives.pop(name, None)
        elif command.name == "fix" or name in lives:
            lives.setdefault(name, []).append(len(kept))
        kept.append(command)
    return [command for command in kept if command]


def _without_removed(commands: Sequence[Command]) -> list[Command]:
    """A fix or compute that was removed stays only if a command that stays has named it in the meantime."""
    kept: list[Command | None] = []
    removed: dict[tuple[str, str], list[int]] = {}
    for command in reversed(commands):
        match = re.fullmatch("(un)?(fix|compute)(_modify)?", command.name)
        key = (match.group(2), command.words[1]) if match else ("", "")
        if match and (match.group(1) or key in removed):
            removed.setdefault(key, []).append(len(kept))
        kept.append(command)
        if command.name == key[0] and key in removed:
            own = removed.pop(key)
            pending = {place for places in [own, *removed.values()] for place in places}
            meantime = [kept[place] for place in range(own[0], len(kept)) if place not in pending]
            # A variable looks its names up when it is evaluated, and a thermostat makes computes named after it.
            named = {name for other in meantime if other and other.name != "variable" for name in names_used(other)}
            if not {f"{key[0][0]}_{key[1]}", f"{key[1]}_temp", f"{key[1]}_press"} & named and (
                key[0] == "fix" or key[1] not in named
            ):
                for place in own:
                    kept[place] = None
    return [command for command in reversed(kept) if command]


def _appending(command: Command) -> Command:
    words = command.words
    if command.name != "fix" or not _APPENDING.fullmatch(words[3]) or "overwrite" in words or "file" not in words[6:]:
        return command
    place = words.index("file", 6)
    return Command.of(*words[:place], "append", *words[place + 1 :])
