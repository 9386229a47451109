"""The runs in a LAMMPS log or on its screen: where each begins, and whether it ended."""

from __future__ import annotations

import re
import warnings

from lammps_ext.errors import LammpsWarning
from lammps_ext.io.text import PathLike, read_text
from lammps_ext.io.thermo_tables import read_thermo, split_tables
from lammps_ext.model.thermo import Thermo

#: The lines that LAMMPS prints before or after a run. Under `timer off` there is no loop time.
#: Printed around an evaluation that the package asks for, whose row belongs to none of the user's runs.
OWN_EVALUATION = "lammps_ext: an evaluation without a step"
_OWN_EVALUATION = re.compile(rf"^{OWN_EVALUATION}\n.*?^{OWN_EVALUATION} ends\n", re.M | re.S)
_MARK = re.compile(
    r"^[ \t]*(?:(?P<start>Per\s+MPI\s+rank\s+memory|Memory\s+usage\s+per\s+processor)"
    r"|(?P<loop>Loop\s+time\s+of\s)"
    r"|(?P<statistics>Nlocal:\s+\S+\s+ave|Minimization\s+stats:)"
    r"|New\s+timer\s+settings:\s+style=(?P<timer>\w+)"
    r"|(?P<exit>Total\s+wall\s+time:)).*\n?|\Z",
    re.M,
)
_ERROR = re.compile(r"^ERROR", re.M)
_RUN_COMMAND = re.compile(r"^[ \t]*run[ \t]+(\d+)([^#\n]*)", re.M)

#: What to say of a run whose table came without names.
UNREADABLE = "a run has no thermo table that can be read: give its columns short names without spaces"


def read_log(path: PathLike) -> list[Thermo]:
    """The thermo output in a log, or in what LAMMPS printed to the screen.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip.

    Returns
    -------
    list of Thermo
        One table for each run or minimization. Rows that hold NaN are kept. A run that ended without a table that
        can be read gives an empty one, and a warning.
    """
    runs = parse_log(read_text(path))
    if any(run.finished and not run.printed for run in runs):
        warnings.warn(f"{path}: {UNREADABLE}", LammpsWarning, stacklevel=2)
    return runs


def parse_log(text: str) -> list[Thermo]:
    """As `read_log`, from text."""
    if OWN_EVALUATION in text:
        text = _OWN_EVALUATION.sub("", text)
    runs: list[Thermo] = []
    position, started, timer_off = 0, False, False
    for mark in _MARK.finditer(text):
        kind, stretch = mark.lastgroup, text[position : mark.start()]
        timer_off = timer_off and kind != "loop"
        failed = _ERROR.search(stretch) is not None
        # Under `timer off` and `post no` a run ends without a word, and only what comes next shows that it did.
        ended = kind == "loop" or (not failed and (kind == "statistics" or (timer_off and kind is not None)))
        lines = stretch.split("\n")[:-1]  # a line without its end may have lost digits
        known = runs[-1].names if runs else []
        if started and timer_off:
            pieces = split_tables(lines, read_thermo(lines, started, ended).names)
            found = _tables(pieces, started, ended) or [read_thermo(lines, started, ended)]
        elif started:
            found = [read_thermo(lines, started, ended)]
        elif kind == "loop":  # `run ... pre no` prints no line about memory
            heading = next((k for k, line in enumerate(lines) if known and line.split() == known), None)
            found = [read_thermo(lines[heading:], heading is not None, ended)]
        else:
            before, *pieces = split_tables(lines, known)
            alone = position == 0 and not "".join(before).strip("- ")
            found = [run for run in _tables(pieces, False, ended) if timer_off or alone or run.names == known]
        if found and kind is None and timer_off and not failed:
            found[-1].finished = _reached_last_step(found[-1], text)
        runs += found
        position, started = mark.end(), kind == "start"
        if kind == "timer":
            timer_off = mark["timer"] == "off"
    return runs


def _tables(pieces: list[list[str]], started: bool, ended: bool) -> list[Thermo]:
    """The runs in pieces that follow each other without a mark. Each but the last ended, unless it failed."""
    runs = []
    for piece in pieces:
        finished = ended if piece is pieces[-1] else not any(map(_ERROR.match, piece))
        runs.append(read_thermo(piece, started and piece is pieces[0], finished))
    return [run for run in runs if run.printed]


def _reached_last_step(run: Thermo, text: str) -> bool:
    """Whether the last run of a log is a `run ... post no` that has the row of its last step."""
    commands = _RUN_COMMAND.findall(text)
    if not commands or "Step" not in run.names or not run.printed:
        return False
    steps, keywords = commands[-1]
    first = 0 if "upto" in keywords.split() else run["Step"][0]
    return bool(re.search(r"\bpost\s+no\b", keywords) and run["Step"][-1] == first + int(steps))
