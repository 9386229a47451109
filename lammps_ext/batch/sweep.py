"""The variables of each job: from lists or rows, and whether a script takes notice of them."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io import rows as rows_file
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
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


def read_rows(path: PathLike) -> list[Variables]:
    """The variables of each row of a table file. Reading stops at the limit of jobs."""
    listed = list(itertools.islice(rows_file.read_rows(path), MAX_JOBS + 1))
    if len(listed) > MAX_JOBS:
        raise FileFormatError(path, None, str(_too_many("more")))
    return listed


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
