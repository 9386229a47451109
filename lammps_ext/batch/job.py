"""One job: what it is, and running it on the ranks of a communicator."""

from __future__ import annotations

import contextlib
import json
import math
import os
import pickle
import re
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.batch.fingerprint import digest, file_digest, presence_digest
from lammps_ext.batch.sweep import Variables
from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.cut_files import cut_files
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import Error, InputError, LammpsError, TimeLimitError
from lammps_ext.io.folders import remove_tree
from lammps_ext.io.log import UNREADABLE, parse_log
from lammps_ext.model.command import Command
from lammps_ext.session.building import add_free_rules, new_session
from lammps_ext.session.findings import Findings
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.sandbox import Sandbox, sandboxed, workspace_of
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.session.thermo import full_precision
from lammps_ext.session.variables import define
from lammps_ext.simulation import Simulation
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.report import Report
from lammps_ext.verify.watch import Watch

#: The version of a batch's folder and of the records in it.
FORMAT_VERSION = 1
LOG = "log.lammps"
PRINTED = "printed.txt"
#: In a job's folder: the files that it has read so far, in case it does not live to say.
_INPUTS = ".inputs"
_TAIL_LINES = 20
#: How long a rank on which the work has failed waits for the job's other ranks, in seconds.
_SKEW = 3.0

Record = dict[str, Any]


@dataclass(frozen=True)
class Work:
    """What all jobs of a batch share: a script's text or a pickled function, and the folder of their inputs."""

    name: str
    text: str | None
    function: bytes | None
    home: str
    identity: str
    check: bool
    timeout: float | None


@dataclass(frozen=True)
class Job:
    """`version` is the LAMMPS that it is for, and `output` the batch's folder."""

    work: Work
    variables: Variables
    ranks: int
    version: str
    output: str

    @cached_property
    def name(self) -> str:
        """Readable, safe as a file's name, and different for any two sets of values."""
        words = {name: str(value) for name, value in self.variables.items()}
        label = ",".join(f"{name}={re.sub(r'[^A-Za-z0-9.+-]', '_', word)}" for name, word in words.items())
        return f"{label[:100] or 'job'}-{digest(sorted(words.items()))[:10]}"

    @cached_property
    def folder(self) -> Path:
        return Path(self.output, "jobs", self.name)

    @property
    def fingerprint(self) -> str:
        return digest(self.work.identity, self.work.check, self.ranks, self.version)

    def inputs(self, used: dict[str, str]) -> dict[str, str]:
        """Files with their digests, by paths that stay right when the inputs' folder is moved."""
        return {os.path.relpath(path, self.work.home): value for path, value in used.items()}

    def record(self, failure: BaseException | str | None = None, **more: Any) -> Record:
        """The record of this job, with the thermo rows that its log has."""
        try:
            log = (self.folder / LOG).read_text(errors="replace")
        except OSError:
            log = ""
        runs = [{"names": run.names, "rows": run.printed} for run in parse_log(log)]
        record = {
            "format_version": FORMAT_VERSION,
            "variables": self.variables,
            "ranks": self.ranks,
            "lammps": self.version,
        }
        record |= {"fingerprint": self.fingerprint, "status": "ok", "thermo": runs, "inputs": {}}
        if failure is not None:
            with contextlib.suppress(OSError, ValueError):
                record["inputs"] = json.loads((self.folder / _INPUTS).read_text())
            status = "timeout" if isinstance(failure, TimeLimitError) else "failed"
            record |= {"status": status, "cause": str(failure), "log_tail": "\n".join(log.splitlines()[-_TAIL_LINES:])}
        elif not all(run["names"] for run in runs):
            more["warnings"] = [*more.get("warnings", []), UNREADABLE]
        return record | more


class _Deadline:
    """A layer that ends a job when its time is up, where no parent could kill it without killing others."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        left = session.engine.once(lambda: self._end - time.monotonic())
        if left > 0:
            if command.name in ("run", "minimize") and "timer" not in session.state.latest:
                session.unrecorded(f"timer timeout {math.ceil(left)}")
            send(command)
        if left <= 0 or session.engine.once(lambda: time.monotonic() > self._end):
            raise TimeLimitError(f"the time limit of {self._seconds:g} s is up", command.text, command.origin)


def _own_log(session: Session, command: Command, send: Send) -> None:
    """The job's log is LAMMPS's screen. It is flushed, since a crash would lose its end, and has no second writer."""
    if command.name == "run" and session.engine.call(Instance.setting, "box_exist"):
        session.unrecorded("thermo_modify flush yes")
    session.engine.call(Instance.flush)
    send(command.rewritten("log", "none") if command.words[:2] == ("log", LOG) else command)


def clear_folder(job: Job) -> None:
    try:
        job.folder.mkdir()
    except FileExistsError:
        remove_tree(job.folder)
        remove_tree(workspace_of(str(job.folder)))
        job.folder.mkdir()


def run_job(comm: Any, private: Path, job: Job, self_timed: bool = False) -> Record:
    """Run a job in its folder, which must be empty, on a new LAMMPS. Every rank of `comm` calls this.

    `private` is a folder for the package's own files. A record with "spoils" leaves the process changed.
    """
    work, report, started = job.work, Report(), time.monotonic()
    own_files, is_script = (LOG, _INPUTS), work.function is None
    with sandboxed(comm, private, Path(work.home), job.folder, own_files, is_script) as sandbox:
        flags = ["-echo", "screen", "-log", "none", "-nocite"]
        with closing(LocalEngine(comm, flags, capture=sandbox.own_folder / LOG, folder=private)) as engine:
            failure, more = _run_in(sandbox, engine, job, report, self_timed)
    if comm.Get_rank() != 0:
        return {}
    if work.check:
        report.protection = sandbox.protection
        report.write_json(job.folder / "check.json")
        more["check"] = report.summary()
        if report.having("differs") and not failure:
            failure = f"check: {report.remarks()[0][1] if report.remarks() else report.summary()}"
    more["findings"] = [finding.to_dict() for finding in report.findings]
    seconds = time.monotonic() - started
    return job.record(failure, protection=sandbox.protection, warnings=report.warnings, seconds=seconds, **more)


def _run_in(
    sandbox: Sandbox, engine: LocalEngine, job: Job, report: Report, self_timed: bool
) -> tuple[BaseException | str | None, Record]:
    """What ended the job, if anything did, and entries for its record."""
    work, instance = job.work, engine.instance
    used: dict[str, str] = {}
    failure: BaseException | str | None = None
    more: Record = {}

    def note(path: str, whole: bool) -> None:
        if os.path.dirname(path) == str(engine.folder):  # the package's own files come from the work
            return
        if path not in used or (whole and used[path] == presence_digest(path)):
            used[path] = file_digest(path) if whole else presence_digest(path)
            partial = sandbox.own_folder / f"{_INPUTS}.part"  # `write_text` would resolve the path, which is hidden
            partial.write_text(json.dumps(job.inputs(used)))
            partial.replace(sandbox.own_folder / _INPUTS)

    session = new_session(engine)
    session.add_layers(Stage.LOG, _own_log)
    session.warn = report.warn
    sandbox.attach(session, note)
    if self_timed and work.timeout:
        session.add_layers(Stage.DEADLINE, _Deadline(work.timeout))
    session.add_layers(Stage.PRECISION, full_precision)
    if work.check:
        checker = Checker(report)
        session.add_layers(Stage.CHECKS, Watch(checker.visit))
        checker.attach(session)
    else:
        add_free_rules(session, report.add_finding)
    try:
        more["values"] = _perform(job, session)
        if work.check:
            checker.finish_fixes(session)
    except Exception as error:
        report.add_awaited()
        failure = error if isinstance(error, Error) else "".join(traceback.format_exception(error, limit=-3))
    Findings.of(session).finish()
    failure = _first_failure(instance, failure)
    failure = failure or "; ".join(cut_files(instance)) or None
    if any(line.startswith(("shell putenv", "plugin")) for line in session.history):
        more["spoils"] = True
    return failure, more | {"inputs": job.inputs(used)}


def _first_failure(instance: Instance, failure: BaseException | str | None) -> BaseException | str | None:
    """This rank's failure, or else another's. A function may raise on one rank, while the others wait for it."""
    if instance.size == 1:
        return failure
    cause = None if failure is None else f"on rank {instance.rank}: {failure}"
    if not instance.all_arrive(math.inf if cause is None else _SKEW):
        Instance.stranded(instance, LammpsError(str(cause)))
    causes = instance.comm.allgather(cause)
    return failure or next(filter(None, causes), None)


def _perform(job: Job, session: Session) -> Any:
    for name, value in job.variables.items():
        define(session, name, str(value))
    if job.work.function is not None:
        with _keeping_prints(job, session.engine.speaks):
            return encoded(pickle.loads(job.work.function)(Simulation.of(session), **job.variables))
    if status := Interpreter(session).run_text(job.work.text or "", job.work.name):
        raise Error(f"the script ended with 'quit {status}'")
    return None


@contextlib.contextmanager
def _keeping_prints(job: Job, speaks: bool) -> Iterator[None]:
    """What a function prints on its first rank goes to a file in its folder."""
    if not speaks:
        yield
        return
    path = job.folder / PRINTED
    with open(path, "w", buffering=1) as stream, contextlib.redirect_stdout(stream):
        yield
    if path.exists() and not path.stat().st_size:
        path.unlink()


def encoded(value: Any) -> Any:
    """What a function returned, as JSON can hold it."""
    if isinstance(value, np.ndarray | complex | np.complexfloating) and np.asarray(value).dtype.kind in "biufcU":
        array = np.asarray(value)
        parts = [array.real.tolist(), array.imag.tolist()] if array.dtype.kind == "c" else [array.tolist()]
        return {"__array__": parts, "dtype": array.dtype.str, "shape": array.shape}
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: encoded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encoded(item) for item in value]
    if value is None or isinstance(value, str | int | float | np.number | np.bool_):
        return value.item() if isinstance(value, np.generic) else value
    raise InputError(f"a job can return numbers, text, arrays, and lists and dicts of those, not {value!r:.80}")


def decoded(value: Any) -> Any:
    if isinstance(value, dict) and "__array__" in value:
        real, *imaginary = (np.array(part, value["dtype"]).reshape(value["shape"]) for part in value["__array__"])
        return (real + 1j * imaginary[0] if imaginary else real)[()]
    if isinstance(value, dict):
        return {key: decoded(item) for key, item in value.items()}
    return [decoded(item) for item in value] if isinstance(value, list) else value
