"""The variables of each job: from lists or a CSV file, and whether a script takes notice of them."""

from __future__ import annotations

import csv
import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import is_number
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, is_legacy, read_text
from lammps_ext.model.command import identifier, logical_lines, quote, split

MAX_JOBS = 100_000
#: The columns that a table of results has of its own.
RESERVED = ("status", "cause", "folder")

Variables = dict[str, Any]


def _too_many(count: int | str) -> InputError:
    return InputError(f"the sweep has {count} jobs, and the limit is {MAX_JOBS:,}: split it into several batches")


def _plain(name: str, value: Any) -> str | int | float:
    value = value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, Path) else value
    if not isinstance(value, str | int | float) or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"a value of {name} must be text or a finite number, not {value!r:.60}")
    if isinstance(value, str) and (not value or re.search(r"[\x00-\x1f]", value) or not quote(value)):
        raise InputError(f"a value of {name} must be text on one line, not {value!r:.60}")
    return value


def combinations(sweep: Mapping[str, Collection[Any]], rows: Iterable[Mapping[str, Any]] | None) -> list[Variables]:
    """Each row with each combination of the lists, the last list changing fastest."""
    for name, values in sweep.items():
        if isinstance(values, str) or not isinstance(values, Collection) or not len(values):
            raise InputError(f"the sweep of {name} needs a list of one or more values")
    listed = [{}] if rows is None else list(itertools.islice(rows, MAX_JOBS + 1))
    if (count := len(listed) * math.prod(map(len, sweep.values()))) > MAX_JOBS:
        raise _too_many(f"{count:,}" if len(listed) <= MAX_JOBS else "more")
    if not listed or any(row.keys() != listed[0].keys() for row in listed):
        raise InputError("a batch needs one or more rows, all with the same variables")
    for name in [*listed[0], *sweep]:
        if identifier("the name of a variable", name) in RESERVED or (name in sweep and name in listed[0]):
            raise InputError(f"the variable {name} is given twice, or has the name of a column of the results")
    lists = [[_plain(name, value) for value in values] for name, values in sweep.items()]
    jobs = [
        {name: _plain(name, value) for name, value in row.items()} | dict(zip(sweep, values, strict=True))
        for row in listed
        for values in itertools.product(*lists)
    ]
    seen: set[tuple[str, ...]] = set()
    for job in jobs:
        if (key := tuple(str(job[name]) for name in jobs[0])) in seen:
            raise InputError(f"the job {job} is there twice; to repeat a job, sweep a seed as well")
        seen.add(key)
    return jobs


def _cell(text: str) -> str:
    """A number in full-width digits is a number all the same."""
    plain = unicodedata.normalize("NFKC", text).strip()
    return plain if is_number(plain) else text.strip()


def read_rows(path: PathLike) -> list[Variables]:
    """A CSV file with the variables' names in its first row. Commas, semicolons or tabs may part the cells."""
    lines = read_text(path, MAX_SCRIPT_TEXT).split("\n")
    start = next((k for k, line in enumerate(lines) if line.strip(' ,;\t"') and not re.match(r"#|sep=", line)), None)
    if start is None:
        raise FileFormatError(path, None, "expected the names of the variables in the first row, found nothing")
    delimiter = max(",;\t|", key=lines[start].count)
    if not "".join(lines).isascii() and is_legacy(path):
        raise FileFormatError(
            path, None, "its letters depend on a code page that the file does not name: save it as UTF-8"
        )
    reader, names, rows = (
        csv.reader([f"{line}\n" for line in lines[start:]], delimiter=delimiter, skipinitialspace=True),
        [""],
        [],
    )
    try:
        for number, row in enumerate([_cell(cell) for cell in row] for row in reader):
            cells = list(itertools.dropwhile(lambda cell: not cell, row[::-1]))[::-1]
            if number == 0:
                names = [identifier("the name of a variable", name) for name in cells]
                if len({*names}) < len(names):
                    raise InputError("a variable has two columns")
            elif cells and (len(cells) != len(names) or not all(cells) or cells == names):
                raise InputError(f"expected a value for each of {', '.join(names)}, found {delimiter.join(row)[:80]!r}")
            elif odd := [cell for cell in cells if re.fullmatch(r"[+-]?\d[\d.]*,[\d.,]*\d([eE][+-]?\d+)?", cell)]:
                raise InputError(f"{odd[0]!r} is no number to LAMMPS: write a decimal point and no thousands separator")
            elif cells:
                rows.append(dict(zip(names, cells, strict=True)))
            if len(rows) > MAX_JOBS:
                raise _too_many("more")
    except (InputError, csv.Error) as error:
        raise FileFormatError(path, start + reader.line_num, str(error)) from None
    return rows


def _commands(
    path: Path, home: Path, values: Mapping[str, set[str]], seen: set[Path]
) -> Iterator[tuple[str, str | None]]:
    """Each line of a script and of those that it includes, with its origin. A file that cannot be found gives None."""
    seen.add(path)
    for number, line in logical_lines(read_text(path, MAX_SCRIPT_TEXT)):
        words = split(line)
        for command in [line, *(words[3:] if words[0] in ("if", "run") else ())]:
            yield f"{path}:{number}", command
            name, target, *_ = [*split(command), "", ""]
            if name not in ("include", "jump") or target == "SELF":
                continue
            targets = {target}
            for variable, options in values.items():
                targets = {
                    text.replace(f"${{{variable}}}", option)
                    for text in targets
                    for option in (options if f"${{{variable}}}" in text else [""])
                }
            for other in {home / text for text in targets} - seen:
                yield from _commands(other, home, values, seen) if other.is_file() else [("", None)]


def check_use(script: Path, jobs: list[Variables]) -> None:
    """Refuse a swept variable that the script never uses, or that it sets itself."""
    values = {name: {str(job[name]) for job in jobs} for name in jobs[0]}
    commands = list(_commands(script, script.parent, values, set()))
    text, problems = "\n".join(command or "" for _, command in commands), []
    for name in values:
        used = re.search(
            rf"\$\{{{name}\}}|\bv_{name}\b|\({name}[,)]|,\s*{name}\)" + rf"|\${name}" * (len(name) == 1), text
        )
        if not used and all(command is not None for _, command in commands) and not re.search(r"\$\{\w*\$", text):
            problems.append(f"{script} never uses the swept variable {name}: write ${{{name}}} where its value belongs")
        deleted = False
        for origin, words in ((origin, split(command or "")) for origin, command in commands):
            if words[:2] == ["variable", name] and words[2:3] == ["delete"]:
                deleted = True
            elif words[:2] == ["variable", name] and (deleted or words[2:3] != ["index"]):
                problems.append(
                    f"{origin} overrides the swept variable {name}: give its default as 'variable {name} index VALUE'"
                )
                break
    if problems:
        raise InputError("\n".join(problems))
