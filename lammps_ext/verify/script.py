"""Checking a whole input script: the passes through it, and what to do when one fails."""

from __future__ import annotations

import os
import pickle
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from lammps_ext.engine.confinement import Confinement
from lammps_ext.engine.group import WorkerGroup
from lammps_ext.errors import Error, EvaluationError, InputError, LammpsError, TimeLimitError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.rules.base import users_rules
from lammps_ext.rules.silence import rule_ids
from lammps_ext.styles.base import real, whole
from lammps_ext.styles.registry import users_styles
from lammps_ext.verify.attempt import Plan, Progress, checked_pass, nudged_pass
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.cutting import TOO_EARLY, Lengths
from lammps_ext.verify.ranks import State, compare_ranks
from lammps_ext.verify.report import Report

#: The seconds that longer runs may take in all, when a script fails after a cut.
PATIENCE = 60.0


@dataclass
class _Attempt:
    """A pass through the script, as far as it came. `cut_runs` has the limit of each run that was cut."""

    plan: Plan
    report: Report = field(default_factory=Report)
    states: list[State] = field(default_factory=list)
    error: Error | None = None
    last: Progress = field(default_factory=lambda: Progress("", -1, False, None))
    cut_runs: dict[int, int] = field(default_factory=dict)
    seconds: float = 0.0


def _attempt(plan: Plan, ranks: int, progress: Callable[[str], None], seconds: float | None = None) -> _Attempt:
    """`seconds` limits the time until the last of the longer runs has ended."""
    attempt, started = _Attempt(plan), time.monotonic()

    def listen(news: Report | Progress) -> None:
        if isinstance(news, Report):
            attempt.report.extend(news)
            return
        attempt.last = news
        if news.limit is not None:
            attempt.cut_runs[news.run] = news.limit
        if news.run > max(plan.lengths.longer, default=-1):
            group.lift_time_limit()
        progress(news.text)

    with closing(WorkerGroup(ranks, "/", confinement=Confinement())) as group:
        group.listener = listen
        try:
            attempt.states = group.call(seconds, checked_pass, plan)
        except Error as error:
            attempt.error = error
    attempt.seconds = time.monotonic() - started
    return attempt


def _best_attempt(plan: Plan, ranks: int, patience: float, progress: Callable[[str], None]) -> _Attempt:
    """Try the script again for as long as its failure may be the check's own doing."""
    attempt = first = _attempt(plan, ranks, progress)
    left, origin = patience, ""
    while isinstance(error := attempt.error, LammpsError):
        plan, last = attempt.plan, attempt.last
        if isinstance(error, EvaluationError) and last.run not in plan.spared:
            # The error may be the script's or ours. A LAMMPS that has failed cannot be asked which.
            spared = {**plan.spared, last.run: error.message.splitlines()[0]}
            attempt = _attempt(replace(plan, spared=spared), ranks, progress)
            continue
        lengths = plan.lengths.after_failure(error, attempt.cut_runs, last.run if last.running else None)
        if lengths is None:
            break
        origin = origin or error.origin
        longer = _attempt(replace(plan, lengths=lengths), ranks, progress, left + first.seconds) if left > 0 else None
        if longer is None or isinstance(longer.error, TimeLimitError):
            attempt.report.warn(
                f"the script may have failed only because its runs were cut, and the {patience:g} s for longer ones "
                "are used up: raise --patience or --steps"
            )
            return attempt
        left -= max(longer.seconds - first.seconds, 0)
        attempt = longer
    if origin and not attempt.error:
        longest = max(attempt.plan.lengths.longer.values())
        attempt.report.warn(
            f"the script failed at {origin} when cut to {plan.lengths.steps} steps, so the runs before that were "
            f"given up to {longest:,}"
        )
    return attempt


def _nudged(plan: Plan, ranks: int, target: int) -> State | None:
    with closing(WorkerGroup(ranks, "/", confinement=Confinement())) as group:
        try:
            return group.call(None, nudged_pass, plan, target)
        except LammpsError:
            return None


def _users_classes() -> bytes:
    own = [(name, style) for (_, name), style in users_styles().items()], users_rules()
    if not any(own):
        return pickle.dumps(own)
    import cloudpickle

    return bytes(cloudpickle.dumps(own))


def check_script(
    script: PathLike,
    ranks: int | Sequence[int] = 1,
    variables: Mapping[str, object] | None = None,
    steps: int | None = None,
    thorough: bool = False,
    progress: Callable[[str], None] = lambda message: None,
    patience: float = PATIENCE,
    ignore: str | Iterable[str] = (),
) -> Report:
    """Run a script on each number of ranks, and check it before and after each `run` and `minimize`.

    The script finds its files beside itself, and what it writes is thrown away. `steps` shortens each run; if that
    breaks the script, longer runs are tried for up to `patience` seconds. `thorough` adds the probes that need no
    reference. `ignore` has the IDs of rules whose findings are silenced. If the script fails and nothing differs, its
    error is raised, with the report so far as `report`.
    """
    counts = list(
        dict.fromkeys(whole("a number of ranks", n, 1) for n in ([ranks] if isinstance(ranks, int) else ranks))
    )
    if not counts:
        raise InputError("give at least one number of ranks")
    real("patience", patience, 0)
    plan = Plan(
        os.fspath(script),
        Path(script).absolute().parent.resolve(),
        read_text(script, MAX_SCRIPT_TEXT),
        {name: str(value) for name, value in (variables or {}).items()},
        _users_classes(),
        Lengths(None if steps is None else whole("steps", steps, 0)),
        thorough=thorough,
        ignore=rule_ids(ignore),
        keep_states=len(counts) > 1,
    )
    first = last = _best_attempt(plan, counts[0], patience, progress)
    report = first.report
    for count in counts[1:]:
        if last.error:
            break
        last = _attempt(replace(first.plan, thorough=False), count, progress)
        report.extend(replace(last.report, defaults=[]))  # they are the same, but for the last digits
        if not last.error:
            pair = counts[0], count
            report.extend(compare_ranks(first.states, last.states, pair, lambda k: _nudged(first.plan, counts[0], k)))
    return _concluded(report, last, counts[0])


def _concluded(report: Report, last: _Attempt, ranks: int) -> Report:
    error = last.error
    if error:
        report.add_awaited()
    if isinstance(error, LammpsError) and last.cut_runs and TOO_EARLY.search(error.message):
        cause = f"it is checked up to {error.origin} only, which needs an average that a cut run does not reach"
        report.checks.append(Subject("script", Path(last.plan.name).name, 0, ranks).verdict("unchecked", cause))
    elif error:
        report.stopped = str(error)
        if not report.having("differs"):
            error.report = report
            raise error
    return report
