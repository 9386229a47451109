"""The logs that LAMMPS publishes beside its examples: log.DATE.NAME.COMPILER.RANKS."""

from __future__ import annotations

import itertools
import re
from datetime import datetime
from pathlib import Path


def _date(word: str) -> datetime:
    for layout in ("%d%b%y", "%d%b%Y", "%d%B%y", "%d%B%Y"):
        try:
            return datetime.strptime(word, layout)
        except ValueError:
            continue
    return datetime.min


def published_logs(script: Path) -> dict[int, Path]:
    """The latest log of a script for each number of ranks. LAMMPS's benchmarks add `.fixed` to the name."""
    name = re.escape(re.sub(r"^in\.|\.(in|lmp)$", "", script.name))
    pattern = re.compile(rf"log\.([^.]+)\.{name}(?:\.fixed)?\.[^.]+\.(\d+)(?:\.gz)?")
    found = [
        (_date(match.group(1)), int(match.group(2)), path)
        for path in script.parent.glob("log.*")
        if (match := pattern.fullmatch(path.name))
    ]
    return {ranks: path for _, ranks, path in sorted(found)}


def command_line_variables(script: str, log: str) -> dict[str, str]:
    """The index variables that a log was made with, where they are not the script's defaults.

    LAMMPS echoes a line again after each variable that it substitutes.
    """
    defaults = dict(re.findall(r"^\s*variable\s+(\w+)\s+index\s+(\S+)[ \t]*(?:#.*)?$", script, re.M))
    values: dict[str, str] = {}
    for line, following in itertools.pairwise(" ".join(line.partition("#")[0].split()) for line in log.split("\n")):
        match = re.fullmatch(r"([^$]*)\$(?:\{(\w+)\}|(\w))(.*)", line)
        if match and (name := match.group(2) or match.group(3)) in defaults:
            before, after = match.group(1), match.group(4)
            if value := re.fullmatch(f"{re.escape(before)}(\\S+){re.escape(after)}", following):
                values.setdefault(name, value.group(1))
    return {name: value for name, value in values.items() if value != defaults[name] and "$" not in value}
