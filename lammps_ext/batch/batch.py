"""The description of a batch, and running what is missing of it."""

from __future__ import annotations

import inspect
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, TypeVar

from lammps_ext.batch import store
from lammps_ext.batch.fingerprint import digest, function_digest
from lammps_ext.batch.job import Job, Work
from lammps_ext.batch.mpi import OnCommunicator, settle_traces
from lammps_ext.batch.places import OnExecutor, Place, ThisMachine
from lammps_ext.batch.progress import progress_bar
from lammps_ext.batch.results import Results
from lammps_ext.batch.sweep import Variables, check_use, combinations, read_rows
from lammps_ext.engine.instance import on_first_rank
from lammps_ext.engine.loading import check_communicator
from lammps_ext.errors import InputError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.rules.silence import rule_ids
from lammps_ext.styles.base import real, whole

T = TypeVar("T")


class Batch:
    """Many variants of an input script, or of a function `work(sim, **variables)`.

    There is a job for each combination of the lists in `sweep` and each of `rows`, which may be a CSV file. `ranks`
    is a number, or a function of a job's variables. `timeout` limits each job, in seconds. With `check`, a job fails
    where LAMMPS and a reference differ. `ignore` has the IDs of rules whose findings the results leave out.
    """

    def __init__(
        self,
        work: PathLike | Callable[..., Any],
        sweep: Mapping[str, Collection[Any]] | None = None,
        *,
        rows: PathLike | Iterable[Mapping[str, Any]] | None = None,
        ranks: int | Callable[[Variables], int] = 1,
        timeout: float | None = None,
        check: bool = False,
        ignore: str | Iterable[str] = (),
    ) -> None:
        self._ignore = rule_ids(ignore)
        self.jobs = combinations(sweep or {}, read_rows(rows) if isinstance(rows, str | os.PathLike) else rows)
        self._ranks = [whole("ranks", ranks(dict(job)) if callable(ranks) else ranks, 1) for job in self.jobs]
        limit = None if timeout is None else real("timeout", timeout, 0, strict=True)
        if callable(work):
            import cloudpickle

            try:
                inspect.signature(work).bind(None, **self.jobs[0])
            except TypeError as error:
                raise InputError(f"the function must take a simulation and then the swept variables: {error}") from None
            self._work = Work("", None, cloudpickle.dumps(work), os.getcwd(), function_digest(work), check, limit)
        else:
            text = read_text(work, MAX_SCRIPT_TEXT)
            check_use(Path(work), self.jobs)
            home = os.path.realpath(Path(work).absolute().parent)
            self._work = Work(Path(work).name, text, None, home, digest(text), check, limit)

    def __len__(self) -> int:
        return len(self.jobs)

    def run(
        self,
        folder: PathLike,
        *,
        workers: int | None = None,
        comm: Any = None,
        executor: Executor | None = None,
        retry: bool = False,
    ) -> Results:
        """Run the jobs that `folder` lacks or that have changed, and with `retry` those that failed.

        They run on `workers` groups of ranks on this machine; or on the ranks of `comm`, which must all make this
        call; or on an `executor`.
        """
        if sum(given is not None for given in (workers, comm, executor)) > 1:
            raise InputError("give one place to run: workers, comm or executor")
        if comm is not None:
            check_communicator(comm)
        output = Path(os.path.realpath(folder))
        # A function is the caller's own program, and may write where it likes.
        writable = (str(output / "jobs"),) if self._work.function is None else None
        place: Place
        if comm is not None:
            place = OnCommunicator(comm, output)
        elif executor is not None:
            place = OnExecutor(executor, writable)
        else:
            count = workers and min(whole("workers", workers, 1), len(self))
            place = ThisMachine(count, max(self._ranks), writable)
        speaks = comm is None or comm.Get_rank() == 0

        def once(function: Callable[[], T]) -> T:
            return function() if comm is None else on_first_rank(comm, function)

        with ExitStack() as stack:
            once(lambda: stack.enter_context(store.locked(output)))
            stack.enter_context(closing(place))
            version = place.version(max(self._ranks))
            jobs = [Job(self._work, *job, version, str(output)) for job in zip(self.jobs, self._ranks, strict=True)]
            missing = once(lambda: self._missing(output, jobs, retry))
            counts: Counter[str] = Counter()
            try:
                with progress_bar(len(missing), speaks) as show:
                    for status in place.run(missing):
                        counts[status] += 1
                        show(counts)
            except KeyboardInterrupt:
                place.close()
                if speaks:
                    Results(output, write_csv=True)
                raise
            return once(lambda: Results(output, len(missing), write_csv=True))

    def _missing(self, output: Path, jobs: list[Job], retry: bool) -> list[Job]:
        store.write_manifest(output, list(self.jobs[0]), jobs, self._ignore)
        missing = settle_traces([job for job in jobs if not store.is_current(job, retry)])
        if missing:  # until the end, the table must not show what no longer holds
            Results(output, write_csv=True)
        return missing
