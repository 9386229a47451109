"""Running jobs on the ranks of a communicator, under `mpiexec` or `srun`.

Groups of ranks claim jobs by making a directory, which is atomic on shared file systems too. So no rank has to
serve the others, and none waits for a rank that is busy in LAMMPS.
"""

from __future__ import annotations

import contextlib
import faulthandler
import os
import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lammps_ext.batch.job import Job, clear_folder, run_job
from lammps_ext.batch.places import lammps_version
from lammps_ext.batch.store import write_record
from lammps_ext.engine.channel import CommandNote
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import strict
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import CrashError, InputError, LammpsError, TimeLimitError
from lammps_ext.session.sandbox import tidy_results

#: A job that was running this many times when MPI ended without a trace of the cause has failed.
MAX_INTERRUPTIONS = 3
#: After its time limit, a job has this many seconds to stop by itself before MPI is aborted.
_PATIENCE = 5.0


def _traces(job: Job) -> Path:
    """A folder that is there while a job runs, and stays if it never ends."""
    return Path(job.output, ".running", job.name)


def _interruptions(job: Job) -> int:
    return len(list(_traces(job).glob(f"start.{job.fingerprint}.*")))


def settle_traces(jobs: list[Job]) -> list[Job]:
    """Record the jobs that crashed the last start. Returns the rest, with those that were interrupted last."""
    traced = {path.name for job in jobs[:1] for path in _traces(job).parent.glob("*")}
    counts = {}
    for job in [job for job in jobs if job.name in traced]:
        counts[job.name] = _interruptions(job)
        faults = [
            re.match(r"Fatal Python error: (.*)", path.read_text()) for path in sorted(_traces(job).glob("fault.*"))
        ]
        cause = next((f"a rank crashed: {fault.group(1)}" for fault in faults if fault), "") if counts[job.name] else ""
        if cause or counts[job.name] >= MAX_INTERRUPTIONS:
            origin, command = CommandNote(_traces(job)).read()
            cause = (
                cause
                or f"MPI ended {MAX_INTERRUPTIONS} times while this job ran: a rank may have been killed for its memory"
            )
            tidy_results(str(job.folder), job.work.home)
            write_record(job, job.record(CrashError(cause, command, origin)))
            shutil.rmtree(_traces(job))
            counts[job.name] = -1
    return sorted((job for job in jobs if counts.get(job.name, 0) >= 0), key=lambda job: counts.get(job.name, 0))


def wait_for_all(comm: Any) -> Iterator[None]:
    """A barrier that sleeps, and gives the caller a turn now and then."""
    request = comm.Ibarrier()
    while not request.Test():
        time.sleep(0.02)
        yield


class OnCommunicator:
    def __init__(self, comm: Any, folder: Path) -> None:
        self._comm, self._claims = comm, folder / ".claims"
        self._reported: set[str] = set()
        self._looked = 0.0

    def version(self, ranks: int) -> str:
        alone = self._comm.Split(self._comm.Get_rank())
        try:
            return str(
                self._comm.bcast(
                    lammps_version(Rank(alone, self._claims.parent)) if self._comm.Get_rank() == 0 else None
                )
            )
        finally:
            alone.Free()

    def run(self, jobs: list[Job]) -> Iterator[str]:
        comm = self._comm
        if (most := max((job.ranks for job in jobs), default=0)) > comm.Get_size():
            raise InputError(f"a job needs {most} ranks, and MPI has started {comm.Get_size()}")
        try:
            yield from self._run_all(jobs)
        except Exception as error:  # such as a full disk; a rank that left would have the others wait for ever
            if comm.Get_size() == 1:
                raise
            self._abort(f"rank {comm.Get_rank()}: {type(error).__name__}: {error}")

    def _abort(self, cause: str) -> None:
        print(f"{cause}\nMPI must abort. Start the same command again to go on.", file=sys.stderr, flush=True)
        time.sleep(0.1)  # lets the launcher pass the message on
        self._comm.Abort(1)

    def _run_all(self, jobs: list[Job]) -> Iterator[str]:
        comm, home = self._comm, os.getcwd()
        if comm.Get_rank() == 0:
            shutil.rmtree(self._claims, ignore_errors=True)
            self._claims.mkdir()
        comm.Barrier()
        for size in sorted({job.ranks for job in jobs}, reverse=True):
            number, groups = comm.Get_rank() // size, comm.Get_size() // size
            group = strict(comm.Split(number))
            for job in self._claimed(group, [job for job in jobs if job.ranks == size], number, groups):
                try:
                    self._run_one(group, job)
                finally:
                    os.chdir(home)
                yield from self._news()
            group.Free()
            for _ in wait_for_all(comm):
                yield from self._news()
        self._looked = 0.0
        yield from self._news()

    def _news(self) -> Iterator[str]:
        """On the first rank, the status of each job that any group has finished since the last look."""
        if self._comm.Get_rank() == 0 and time.monotonic() > self._looked + 1:
            self._looked = time.monotonic()
            new = {name for name in os.listdir(self._claims) if "@" in name} - self._reported
            self._reported |= new
            yield from (name.rpartition("@")[2] for name in new)

    def _claimed(self, group: Any, jobs: list[Job], number: int, groups: int) -> Iterator[Job]:
        """A group's own share of the jobs first, and then what the others have not yet reached of theirs."""

        def places() -> Iterator[int]:
            yield from range(number, len(jobs), groups)
            taken = set(os.listdir(self._claims))
            yield from (k for k, job in enumerate(jobs) if job.name not in taken)

        def claim(k: int) -> bool:
            with contextlib.suppress(FileExistsError):
                os.mkdir(self._claims / jobs[k].name)
                return True
            return False

        mine = filter(claim, places())
        while number < groups and (k := group.bcast(next(mine, None) if group.Get_rank() == 0 else None)) is not None:
            yield jobs[k]

    def _run_one(self, group: Any, job: Job) -> None:
        traces, leads = _traces(job), group.Get_rank() == 0
        if leads:
            clear_folder(job)
            traces.mkdir(parents=True, exist_ok=True)
            (traces / f"start.{job.fingerprint}.{_interruptions(job)}").touch()
        group.Barrier()

        def abort(error: LammpsError) -> None:
            tidy_results(str(job.folder), job.work.home)
            write_record(job, job.record(error))
            shutil.rmtree(traces, ignore_errors=True)
            self._abort(f"job {job.name}: {error}")

        def stranded(instance: Instance, error: LammpsError) -> None:
            abort(error)

        def overdue() -> None:
            abort(TimeLimitError(f"the time limit of {job.work.timeout:g} s is up", *note.read()[::-1]))

        note, hooks = CommandNote(traces), (Instance.stranded, Instance.announce)
        watchdog = threading.Timer((job.work.timeout or 0) + _PATIENCE, overdue)
        Instance.stranded, Instance.announce = stranded, note.write if leads else None
        try:
            with open(traces / f"fault.{group.Get_rank()}", "w") as fault:
                faulthandler.enable(fault, all_threads=False)
                if leads and job.work.timeout:
                    watchdog.start()
                record = run_job(group, traces, job, self_timed=True)
        finally:
            faulthandler.disable()
            watchdog.cancel()
            Instance.stranded, Instance.announce = hooks
        group.Barrier()
        if leads:
            write_record(job, record)
            (self._claims / f"{job.name}@{record['status']}").touch()
            shutil.rmtree(traces, ignore_errors=True)

    def close(self) -> None:
        if self._comm.Get_rank() == 0:
            shutil.rmtree(self._claims, ignore_errors=True)
