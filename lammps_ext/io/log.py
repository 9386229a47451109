"""Thermo output in a LAMMPS log or on its screen: the one-line, multi-line and YAML styles."""

from __future__ import annotations

import re

from lammps_ext.io.text import PathLike, read_text
from lammps_ext.model.thermo import Thermo

_VALUE = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan|inf|NAN|INF)"
_ROW = re.compile(rf"\s*{_VALUE}(?:\s+{_VALUE})*\s*")
_MULTI_STEP = re.compile(rf"-+ Step\s+(\d+) -+ CPU =\s*({_VALUE})")
_MULTI_LINE = re.compile(rf"(?:\s*\S+\s*=\s*{_VALUE})+\s*")
_MULTI_VALUE = re.compile(rf"(\S+)\s*=\s*({_VALUE})")
_START = re.compile(r"^(?:Per MPI rank memory|Memory usage per processor).*\n", re.M)
_END = re.compile(r"^Loop time of .*", re.M)

#: What to say of a run whose table came without names.
UNREADABLE = "a run has no thermo table that can be read: give its columns short names without spaces"


def read_log(path: PathLike) -> list[Thermo]:
    """One table for each run or minimization in a log. Rows that hold NaN are kept."""
    return parse_log(read_text(path))


def parse_log(text: str) -> list[Thermo]:
    """As `read_log`, from text."""
    runs = []
    stretches = _END.split(text)
    for stretch in stretches:
        _, *started = _START.split(stretch)
        ended = stretch is not stretches[-1]
        # `run ... pre no` prints no line about memory, so only its end shows that there was a run.
        blocks = started or ([stretch] if ended else [])
        for block in blocks:
            lines = block.split("\n")
            names, rows = _yaml(lines) or _multi_line(lines) or _one_line(lines)
            runs.append(Thermo(names, rows, finished=ended and block is blocks[-1]))
    return runs


_Table = tuple[list[str], list[list[str]]]


def _yaml(lines: list[str]) -> _Table | None:
    heading = next((line for line in lines if line.startswith("keywords: [")), None)
    if heading is None:
        return None
    names = re.findall(r"'([^']*)'", heading)
    rows = [line.strip(" -[]").replace(",", " ") for line in lines if line.startswith("  - [")]
    return names, [row.split() for row in rows if _ROW.fullmatch(row) and len(row.split()) == len(names)]


def _multi_line(lines: list[str]) -> _Table | None:
    rows: list[list[tuple[str, str]]] = []
    open_row = False
    for line in lines:
        if step := _MULTI_STEP.match(line):
            rows.append([("Step", step.group(1)), ("CPU", step.group(2))])
            open_row = True
        elif open_row and _MULTI_LINE.fullmatch(line):
            rows[-1] += _MULTI_VALUE.findall(line)
        elif rows and len(rows[-1]) > 2:
            open_row = False
    if not rows:
        return None
    width = len(rows[0])
    return [name for name, _ in rows[0]], [[value for _, value in row[:width]] for row in rows if len(row) >= width]


def _one_line(lines: list[str]) -> _Table:
    names: list[str] = []
    rows: list[list[str]] = []
    headings: dict[int, list[str]] = {}
    first = ""
    for line in lines:
        words = line.split()
        if not _ROW.fullmatch(line):
            if not rows and not any(_ROW.fullmatch(word) for word in words) and not line.startswith("WARNING"):
                known = headings.get(len(words), [])
                headings[len(words)] = known if "Step" in known else words
                spaced = [name.replace(" ", "_") for name in re.split(r"\s{2,}", line.strip())]
                if 1 < len(spaced) < len(words) and line.startswith(" ") and "Step" in spaced:
                    headings[len(spaced)] = spaced
            continue
        names = names or headings.get(len(words), [])
        if len(words) == len(names) and _follows(names, rows, words) and not _lacks_padding(names, first, line):
            first = first or line
            rows.append(words)
    return names, rows


def _lacks_padding(names: list[str], first: str, line: str) -> bool:
    """Whether numbers are not in the columns that the first row has, as those of `fix print` are not."""
    words = line.split()
    if line != " ".join(words) or first == " ".join(first.split()):
        return False
    short_step = "Step" in names and len(words[names.index("Step")]) < 8
    return short_step or not 0 <= len(line) - len(first.rstrip()) <= 6 + len(names)


def _follows(names: list[str], rows: list[list[str]], words: list[str]) -> bool:
    """Whether numbers are the next thermo row, and not what a fix printed between two rows."""
    if "Step" not in names:
        return True
    step = float(words[names.index("Step")])
    return step.is_integer() and (not rows or step >= float(rows[-1][names.index("Step")]))
