"""Cutting a script's runs short, and choosing longer ones when that breaks it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command

#: The first longer try has runs of this many steps, and each further one ten times as many.
FIRST_LONGER = 100
#: An error that says that an average was read before its time.
TOO_EARLY = re.compile("not computed at (a )?compatible time")
#: Errors that no length of an earlier run can cause.
_IN_THE_TEXT = re.compile(r"Unknown command|Unrecognized \w+ style")


def length_place(command: Command) -> int | None:
    """Which word of `run` or `minimize` is its number of steps, if it has a valid one."""
    place = {"run": 1, "minimize": 3}.get(command.name, len(command.words))
    return place if place < len(command.words) and command.words[place].isdigit() else None


def cut(command: Command, now: int, limit: int) -> Command:
    """The run or minimization that starts on step `now`, with at most `limit` steps."""
    place = length_place(command)
    if place is None:
        return command
    words = list(command.words)
    options = words[: words.index("every")] if "every" in words else words[:]
    counted_from = 0 if "upto" in options else now
    last = counted_from + int(words[place])
    if "start" in options[:-1] and words[(start := options.index("start") + 1)].isdigit():
        words[start] = str(min(int(words[start]), now))  # earlier runs were cut too
    if last > now + limit:
        words[place] = str(now + limit - counted_from)
        # A ramp keeps its slope, so that these are the very steps that lmp would begin with.
        if command.name == "run" and "every" not in words and "stop" not in options:
            words += ["stop", str(last)]
    return command if tuple(words) == command.words else command.rewritten(*words)


@dataclass(frozen=True)
class Lengths:
    """The most steps of each run: `steps`, or None for all, but for those in `longer`. Runs count from 0."""

    steps: int | None
    longer: Mapping[int, int] = field(default_factory=dict)

    def of(self, run: int) -> int | None:
        return self.longer.get(run, self.steps)

    def after_failure(self, error: LammpsError, cut_runs: Mapping[int, int], failed_run: int | None) -> Lengths | None:
        """The lengths to try next, or None if the failure is not the cut's doing.

        `cut_runs` has the limit of each run that was cut. The shortest of them get longer. A run that fails within
        its first steps would do so at any length, unless it is its end that came too early.
        """
        suspects = {run: n for run, n in cut_runs.items() if run != failed_run or TOO_EARLY.search(error.message)}
        if not suspects or _IN_THE_TEXT.search(error.message):
            return None
        shortest = min(suspects.values())
        limit = FIRST_LONGER
        while limit <= shortest:
            limit *= 10
        return replace(self, longer={**self.longer, **{run: limit for run, n in suspects.items() if n == shortest}})
