"""Running jobs on this machine, and on an executor."""

from __future__ import annotations

import itertools
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Protocol

from lammps_ext.batch.job import Job, Record, clear_folder, run_job
from lammps_ext.batch.pool import Pool, Slot
from lammps_ext.batch.store import write_record
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import Error, InputError, InstallationError
from lammps_ext.session.sandbox import tidy_results

#: How many jobs an executor is given at once.
_SUBMITTED = 2000


class Place(Protocol):
    def version(self, ranks: int) -> str:
        """The LAMMPS that jobs will get."""

    def run(self, jobs: list[Job]) -> Iterator[str]:
        """Run the jobs, and give the status of each once its record is safe."""

    def close(self) -> None: ...


def lammps_version(rank: Rank) -> str:
    """The first line that LAMMPS prints, which has the update that its version number lacks."""
    with closing(Instance(rank.comm, rank.folder, ["-log", "none"])) as instance:
        return instance.output().partition("\n")[0]


def _on_ranks(rank: Rank, job: Job) -> Record:
    return run_job(rank.comm, rank.folder, job)


def _in_slot(slot: Slot, job: Job) -> Record:
    clear_folder(job)
    try:
        record = slot.call(job.ranks, job.work.timeout, _on_ranks, job)
    except InstallationError:
        raise
    except Error as error:
        tidy_results(str(job.folder), job.work.home)
        return job.record(error)
    if record.get("spoils"):
        slot.discard()
    return record


class ThisMachine:
    def __init__(self, workers: int | None, ranks: int, writable: tuple[str, ...] | None) -> None:
        self._pool = Pool(workers, ranks, writable)

    def version(self, ranks: int) -> str:
        """Every slot is asked, so that all start at once."""
        with ThreadPoolExecutor(len(self._pool.slots)) as threads:
            return str(max(threads.map(lambda slot: slot.call(ranks, None, lammps_version), self._pool.slots)))

    def run(self, jobs: list[Job]) -> Iterator[str]:
        for job, record in self._pool.map(_in_slot, sorted(jobs, key=lambda job: -job.ranks)):
            if isinstance(record, Error):
                raise record
            write_record(job, record)
            yield record["status"]

    def close(self) -> None:
        self._pool.close()


_mine = threading.local()


def _slot(ticket: str, writable: tuple[str, ...] | None) -> Slot:
    """A worker of an executor keeps a group of ranks of its own, which a crash takes in its place."""
    if getattr(_mine, "ticket", None) != ticket:  # another batch, whose folder the old group cannot write to
        if hasattr(_mine, "slot"):
            _mine.slot.close()
        _mine.slot, _mine.ticket = Slot(writable=writable), ticket
    slot: Slot = _mine.slot
    return slot


def _version_there(ranks: int, ticket: str, writable: tuple[str, ...] | None) -> str:
    return _slot(ticket, writable).call(ranks, None, lammps_version)


def _run_there(job: Job, ticket: str, writable: tuple[str, ...] | None) -> str:
    write_record(job, record := _in_slot(_slot(ticket, writable), job))
    return str(record["status"])


class OnExecutor:
    """Each call carries a ticket of this run, so that an executor that caches calls cannot answer for an earlier."""

    def __init__(self, executor: Executor, writable: tuple[str, ...] | None) -> None:
        self._executor, self._ticket, self._writable = executor, uuid.uuid4().hex, writable
        self._running: set[Future[str]] = set()

    def version(self, ranks: int) -> str:
        version: object = self._executor.submit(_version_there, ranks, self._ticket, self._writable).result()
        if not isinstance(version, str):
            raise InputError(
                "the executor makes each call on several ranks, which would run each job that many times: "
                "leave its 'cores' at 1, and give the ranks of a job as its 'threads_per_core'"
            )
        return version

    def run(self, jobs: list[Job]) -> Iterator[str]:
        waiting = iter(jobs)
        while True:
            more = itertools.islice(waiting, _SUBMITTED - len(self._running))
            self._running |= {self._executor.submit(_run_there, job, self._ticket, self._writable) for job in more}
            if not self._running:
                return
            done, self._running = wait(self._running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)

    def close(self) -> None:
        for future in self._running:
            future.cancel()
