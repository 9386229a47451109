"""Which words of a command may be files, and what the command does with them.

Under the kernel's protection nobody's files depend on this being right. It decides which files count as a job's
inputs, which folders outside the script's own become writable, and what a mirror copies.
"""

from __future__ import annotations

import re
from typing import Literal

from lammps_ext.io.numbers import is_number
from lammps_ext.model.command import Command

#: "replace" starts a file anew. "unknown" may read it, write it or add to it, or the word may be no file at all.
Use = Literal["read", "replace", "append", "remove", "unknown"]

SHELL_BUILT_INS = ("cd", "mkdir", "mv", "rm", "rmdir", "putenv")
DEVICES = ("/dev/null", "/dev/stdout", "/dev/stderr")

_READERS = re.compile(r"read_(data|restart|dump)|rerun|molecule|\w+_coeff(?<!write_coeff)|\w+_style")
_NO_FILES = {
    *("units", "boundary", "dimension", "lattice", "region", "create_box", "mass", "velocity", "neighbor", "group"),
    *("neigh_modify", "thermo", "thermo_style", "thermo_modify", "timestep", "minimize", "unfix", "undump", "next"),
    *("run", "set", "uncompute", "labelmap", "reset_timestep", "special_bonds", "pair_modify", "atom_style"),
}
_NO_FILE_PAIRS = (("log", "none"), ("shell", "putenv"))
#: Where the commands that do nothing but write have their files.
_WRITTEN = {
    "dump": (5,),
    "write_dump": (3,),
    "restart": (2, 3),
    **dict.fromkeys(["log", "write_data", "write_restart", "write_coeff"], (1,)),
}
#: Fixes that write the file after their keywords `file` and `append`.
_REPORTING_FIXES = re.compile(r"ave/.*|print|saed/vtk")
#: Fixes that write a file which has a fixed place among their words.
_WRITING_FIXES = {"reaxff/bonds": 5, "reax/c/bonds": 5, "reaxff/species": 7, "reax/c/species": 7}
_OTHER_CODE = ("plumed", "colvars", "python", "kim", "quip", "mliap")
_IS_FILE = re.compile(r"is_file\(\s*([^()]+?)\s*\)")


def file_uses(command: Command) -> dict[int, Use]:
    """The use of each word that may be a file, by its place in the command."""
    words = command.words
    return {k: use for k, use in _uses(command).items() if k < len(words) and _may_be_a_path(words[k], use)}


def _may_be_a_path(word: str, use: Use) -> bool:
    if use == "unknown" and (is_number(word) or not re.search(r"[\w.]", word)):
        return False
    return 0 < len(word) < 4000 and word not in (*DEVICES, "/")


def _uses(command: Command) -> dict[int, Use]:
    name, words = command.name, command.words
    if name in _NO_FILES or (name == "create_atoms" and "mesh" not in words) or words[:2] in _NO_FILE_PAIRS:
        return {}
    if words[:2] == ("shell", "rm"):
        return {k: "remove" for k in range(2, len(words)) if words[k] != "-f"}
    if name == "variable":
        return {3: "read"} if words[2:3] in (("file",), ("atomfile",)) else {}
    if name == "restart" and len(words) > 4:  # keywords follow the one or two files
        return dict.fromkeys((2, 3) if len(words) % 2 == 0 else (2,), "replace")
    if name in _WRITTEN:
        return dict.fromkeys(_WRITTEN[name], "append" if words[2:] == ("append",) else "replace")
    if _READERS.fullmatch(name):
        return {k: "read" for k in range(1, len(words)) if k == 1 or not is_number(words[k])}
    style = words[3] if name == "fix" and len(words) > 3 else ""
    if name == "print" or _REPORTING_FIXES.fullmatch(style):
        keywords: dict[str, Use] = {"file": "replace", "append": "append"}
        return {k + 1: keywords[word] for k, word in enumerate(words) if k > 1 and word in keywords}
    if style in _WRITING_FIXES:
        place = _WRITING_FIXES[style]
        return {k: "replace" if k == place else "unknown" for k in range(place, len(words))}
    first = 4 if name in ("fix", "compute") else 1
    return {k: "unknown" for k in range(first, len(words)) if not words[k - 1].startswith(("header", "format"))}


def runs_other_code(command: Command) -> bool:
    """Whether a command starts code that opens files by itself."""
    if command.name == "shell":
        return len(command.words) > 1 and command.words[1] not in SHELL_BUILT_INS
    styles = {"fix": command.words[3:4], "pair_style": command.arguments}.get(command.name, ())
    return command.name in ("python", "plugin", "kim") or any(word.startswith(_OTHER_CODE) for word in styles)


def looked_for(line: str) -> list[str]:
    """The files whose presence a line asks about."""
    return [name for name in _IS_FILE.findall(line) if "$" not in name]


#: A word of a shell's command line, or the value of an option such as --output=FILE.
SHELL_WORD = re.compile(r"(?<![^\s<>|;&\"'=(])[^\s<>|;&\"'=()-][^\s<>|;&\"'=()]*")
