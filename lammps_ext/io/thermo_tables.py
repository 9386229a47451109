"""One run's thermo table among other printed lines, in the one-line, multi-line or YAML style."""

from __future__ import annotations

import itertools
import re

from lammps_ext.model.thermo import Thermo

_VALUE = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan|inf|NAN|INF)"
_ROW = re.compile(rf"\s*{_VALUE}(?:\s+{_VALUE})*\s*")
_MULTI_STEP = re.compile(rf"\s*-+\s+Step\s+(\d+)\s+-+\s+CPU\s+=\s*({_VALUE})")
_MULTI_LINE = re.compile(rf"(?:\s*\S+\s*=\s*{_VALUE})+\s*")
_MULTI_VALUE = re.compile(rf"(\S+)\s*=\s*({_VALUE})")
_YAML_NAMES = re.compile(r"\s*keywords:\s+\[(.*)\]")
_YAML_ROW = re.compile(r"\s*-\s+\[(.*)\]")

_Table = tuple[list[str], list[list[str]]]


def read_thermo(lines: list[str], headed: bool, finished: bool) -> Thermo:
    """The table in the lines of one run. They are `headed` if the first is where LAMMPS prints its heading."""
    names, rows = _yaml(lines) or _multi_line(lines, finished) or _one_line(lines, headed)
    return Thermo(names, rows, finished)


def split_tables(lines: list[str], known: list[str]) -> list[list[str]]:
    """The lines before the first table, and then those of each table. `known` are the names of an earlier one."""
    pieces: list[list[str]] = [[]]
    last_step = None
    for line in lines:
        if step := _MULTI_STEP.match(line):
            begins = last_step is None or int(step.group(1)) <= last_step
            last_step = int(step.group(1))
        else:
            words = line.split()
            padded = line.startswith(" ") and line.endswith(" ") and "Step" in words and not _has_number(words)
            begins = padded or (bool(known) and words == known) or _YAML_NAMES.match(line) is not None
        if begins:
            pieces.append([])
        pieces[-1].append(line)
    return pieces


def _has_number(words: list[str]) -> bool:
    return any(map(_ROW.fullmatch, words))


def _yaml(lines: list[str]) -> _Table | None:
    heading = next(filter(None, map(_YAML_NAMES.match, lines)), None)
    if heading is None:
        return None
    names = ["".join(groups) for groups in re.findall(r"""'([^']*)'|"([^"]*)"|([^,\s]+)""", heading.group(1))]
    rows = [row.group(1).replace(",", " ") for row in map(_YAML_ROW.match, lines) if row]
    return names, [row.split() for row in rows if _ROW.fullmatch(row) and len(row.split()) == len(names)]


def _multi_line(lines: list[str], finished: bool) -> _Table | None:
    """LAMMPS puts three values on a line and pads each name to 8 letters. What a fix prints may look much the same."""
    rows: list[list[tuple[str, str]]] = []
    open_row = padded = False
    for line in lines:
        if step := _MULTI_STEP.match(line):
            rows.append([("Step", step.group(1)), ("CPU", step.group(2))])
            open_row = True
        elif open_row and _MULTI_LINE.fullmatch(line) and (line.index("=") > 8 or not padded):
            values = _MULTI_VALUE.findall(line)
            rows[-1] += values
            open_row, padded = len(values) >= 3, line.index("=") > 8
        elif rows and len(rows[-1]) > 2:
            open_row = False
    if not rows:
        return None
    # The columns are those that every row has. Only the last row of a run without an end may be incomplete.
    whole = rows if finished else rows[:-1] or rows
    names_by_place = zip(*([name for name, _ in row] for row in whole), strict=False)
    names = [place[0] for place in itertools.takewhile(lambda place: len(set(place)) == 1, names_by_place)]
    return names, [[value for _, value in row[: len(names)]] for row in rows if len(row) >= len(names)]


def _headings(line: str) -> list[list[str]]:
    """The names that a line may hold: its words, and also names with single spaces if wider gaps part them."""
    words = line.split()
    if line.startswith("WARNING") or _has_number(words):
        return []
    spaced = [name.replace(" ", "_") for name in re.split(r"\s{2,}", line.strip())]
    return [words, spaced] if 1 < len(spaced) < len(words) and line.startswith(" ") and "Step" in spaced else [words]


def _one_line(lines: list[str], headed: bool) -> _Table:
    names: list[str] = []
    rows: list[list[str]] = []
    headings: dict[int, list[str]] = {}
    # Old versions name a column by the ID of its compute, which may be a number.
    top = next((words for line in lines if (words := line.split())), []) if headed else []
    if top[:1] == ["WARNING:"]:
        top = []
    first = ""
    for line in lines:
        words = line.split()
        if not _ROW.fullmatch(line) or (not rows and words == top):
            if not rows and words[:1] == ["Step"] and not headed:
                top = words
            for heading in [] if rows else _headings(line):
                if "Step" not in headings.get(len(heading), []):
                    headings[len(heading)] = heading
            continue
        names = names or (top if len(top) == len(words) else headings.get(len(words), []))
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
