"""Finding regression cases, and running them in parallel."""

from __future__ import annotations

import os
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lammps_ext.batch.pool import Pool, Slot
from lammps_ext.batch.progress import progress_bar
from lammps_ext.errors import Error, FileFormatError, InputError, InstallationError
from lammps_ext.io.log import parse_log
from lammps_ext.io.script_inputs import inputs_in_text, script_inputs
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.regression import script_case
from lammps_ext.regression.baseline import SUFFIX, Recording, baseline_path, read_baseline, write_baseline
from lammps_ext.regression.fix_case import FixCase, run_fix_case
from lammps_ext.regression.force_case import ForceCase, run_case
from lammps_ext.regression.outcome import Outcome, Status
from lammps_ext.regression.published import command_line_variables, published_logs
from lammps_ext.regression.tolerances import Tolerances, stated_in

_SCRIPT = re.compile(r"in\..+|.+\.(in|lmp)")
_YAML = (".yaml", ".yml")
_YAML_CASES: dict[str, type[ForceCase | FixCase]] = {"force-style": ForceCase, "fix": FixCase}


@dataclass(frozen=True)
class Case:
    """`kind` is "baseline", "log", "force-style" or "fix"."""

    path: Path
    kind: str


def _head(path: Path) -> bytes:
    with open(path, "rb") as stream:
        return stream.read(1 << 16).replace(b"\0", b"")


def _cases_of(path: Path, record: bool, named: bool) -> Iterator[Case]:
    if path.suffix in _YAML:
        if not record and (named or re.search(rb"prerequisites|input_file|init_forces", _head(path))):
            yield Case(path, "fix" if re.search(rb"(?m)^run_pos:", _head(path)) else "force-style")
    elif path.suffix == SUFFIX:
        if not record and (named or not _SCRIPT.fullmatch(path.stem) or not path.with_suffix("").exists()):
            yield Case(path.with_suffix(""), "baseline")
    elif named or _SCRIPT.fullmatch(path.name):
        logs = not record and published_logs(path)
        if baseline_path(path).exists() or not logs:
            yield Case(path, "baseline")
        if logs:
            yield Case(path, "log")


def _cases_among(files: list[Path], record: bool) -> list[Case]:
    """The cases of one folder. Beside force-style cases, a script without a baseline is input for those."""
    cases = [case for file in files for case in _cases_of(file, record, False)]
    if any(case.kind in _YAML_CASES for case in cases):
        return [case for case in cases if case.kind != "baseline" or baseline_path(case.path).exists()]
    return cases


def find_cases(paths: Iterable[PathLike], record: bool = False) -> list[Case]:
    """The cases in files and below folders. For recording, that is every script."""
    cases: list[Case] = []
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"there is no file or folder {path}")
        cases += _cases_of(path, record, True) if path.is_file() else []
        for folder, below, names in os.walk(path):
            below[:] = sorted(name for name in below if not name.startswith("."))
            files = [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
            cases += _cases_among([file for file in files if file.is_file()], record)
    return list(dict.fromkeys(cases))


def case_files(paths: Iterable[PathLike]) -> Iterator[Path]:
    """The files that the cases in `paths` read."""
    for case in find_cases(paths):
        yield from [case.path, baseline_path(case.path), *published_logs(case.path).values()]
        if case.kind not in _YAML_CASES:
            yield from script_inputs(case.path, case.path.parent)
            continue
        with suppress(InputError):  # running the case will say what is wrong with it
            yield from inputs_in_text(_YAML_CASES[case.kind].read(case.path).commands, case.path.parent)


@dataclass(frozen=True)
class _Settings:
    ranks: int
    timeout: float | None
    tolerances: Tolerances

    def script(self, case: Case) -> script_case.Script:
        path = case.path.absolute().parent.resolve() / case.path.name
        return script_case.Script(path, read_text(case.path, MAX_SCRIPT_TEXT), self.ranks, self.timeout)

    def outcome(self, work: Callable[[Slot, Case], tuple[Status, str]], slot: Slot, case: Case) -> Outcome:
        start = time.monotonic()
        status, message = _attempt(lambda: work(slot, case))
        return Outcome(str(case.path), case.kind, self.ranks, status, message, time.monotonic() - start)

    def record(self, recordings: list[Recording], slot: Slot, case: Case) -> tuple[Status, str]:
        """Run a case, and add what it gave to `recordings` if that makes a baseline."""
        seen = script_case.observe(slot, self.script(case), start=True)
        if problem := seen.failure or seen.recording.problem():
            return "skipped" if "no thermo rows" in problem else "failed", f"nothing was recorded: {problem}"
        recordings.append(seen.recording)
        return "recorded", ""

    def test(self, slot: Slot, case: Case) -> tuple[Status, str]:
        script = self.script(case)
        tolerances = stated_in(case.path, script.text) | self.tolerances
        if case.kind == "force-style":
            return slot.call(self.ranks, self.timeout, run_case, ForceCase.read(script.path), tolerances)
        if case.kind == "fix":
            return slot.call(self.ranks, self.timeout, run_fix_case, FixCase.read(script.path), tolerances)
        if case.kind == "baseline":
            if not baseline_path(case.path).exists():
                return "skipped", "it has no baseline and no published log: make a baseline with --record"
            expected = min(read_baseline(baseline_path(case.path)), key=lambda one: abs(one.ranks - self.ranks))
        else:
            ranks, path = min(published_logs(case.path).items(), key=lambda item: (abs(item[0] - self.ranks), item[0]))
            log = read_text(path)
            expected = Recording(path.name, ranks, "", parse_log(log))
            if not any(run.printed for run in expected.runs):
                return "skipped", f"{path.name} has no thermo rows"
            script = replace(script, variables=command_line_variables(script.text, log))
        return script_case.compare(slot, script, expected, tolerances, rounded=case.kind == "log")


def run_tests(
    paths: Iterable[PathLike],
    ranks: Sequence[int] = (1,),
    record: bool = False,
    tolerances: Tolerances | None = None,
    timeout: float | None = None,
    workers: int | None = None,
) -> list[Outcome]:
    """Run every case on each number of ranks, or with `record` write a baseline beside each script as it ends."""
    cases = find_cases(paths, record)
    settings = [_Settings(count, timeout, tolerances or {}) for count in ranks]
    done: dict[tuple[int, Case], Outcome] = {}
    counts: Counter[str] = Counter()
    with progress_bar(len(cases) * len(ranks)) as show:
        for case, outcome in (_record_all if record else _test_all)(cases, settings, workers):
            done[outcome.ranks, case] = outcome
            counts[outcome.status] += 1
            show(counts)
    return [done[count, case] for count in ranks for case in cases]


def _test_all(cases: list[Case], settings: list[_Settings], workers: int | None) -> Iterator[tuple[Case, Outcome]]:
    for setting in settings:
        with closing(Pool(workers, setting.ranks)) as pool:
            for case, outcome in pool.map(partial(setting.outcome, setting.test), cases):
                assert isinstance(outcome, Outcome)
                yield case, outcome


def _record_all(cases: list[Case], settings: list[_Settings], workers: int | None) -> Iterator[tuple[Case, Outcome]]:
    """A case runs on all its numbers of ranks in turn. Each worker has a slot for each, so that they stay warm."""
    most = max((setting.ranks for setting in settings), default=1)
    with ExitStack() as stack:
        pools = [stack.enter_context(closing(Pool(workers, most))) for _ in settings]

        def run(first: Slot, case: Case) -> tuple[list[Outcome], list[Recording]]:
            worker = pools[0].slots.index(first)
            recordings: list[Recording] = []
            outcomes = [
                setting.outcome(partial(setting.record, recordings), pool.slots[worker], case)
                for setting, pool in zip(settings, pools, strict=True)
            ]
            return outcomes, recordings

        for case, result in pools[0].map(run, cases) if pools else ():
            assert not isinstance(result, Error)
            for outcome in _store(case, *result):
                yield case, outcome


def _store(case: Case, outcomes: list[Outcome], recordings: list[Recording]) -> list[Outcome]:
    """Write a case's baseline if it ran well on every number of ranks, and return the outcomes that then hold."""
    status: Status = "failed"
    message = "nothing was recorded, since the script failed on other ranks"
    if len(recordings) == len(outcomes):
        try:
            write_baseline(recordings, baseline_path(case.path))
            return outcomes
        except InputError as error:
            status, message = "error", f"nothing was recorded: {error}"
    return [replace(one, status=status, message=message) if one.status == "recorded" else one for one in outcomes]


def _attempt(work: Callable[[], tuple[Status, str]]) -> tuple[Status, str]:
    try:
        return work()
    except InstallationError:
        raise
    except Error as error:
        unreadable = isinstance(error, FileFormatError) or str(error).startswith("cannot read")
        return "error" if unreadable else "failed", str(error)
