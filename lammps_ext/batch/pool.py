"""Warm groups of worker ranks on this machine, each replaced when it dies."""

from __future__ import annotations

import itertools
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from lammps_ext.engine.confinement import Confinement
from lammps_ext.engine.group import WorkerGroup
from lammps_ext.errors import Error, InstallationError
from lammps_ext.fast.threads import usable_cores

Item = TypeVar("Item")
T = TypeVar("T")

#: A group is replaced after this many calls, which bounds what LAMMPS can leak.
_LIFETIME = 5000
#: Without these, glibc hands a small job's memory back to the system, and the next job faults it in again.
_KEEP_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(16 << 20)}


class Slot:
    """A place for one group. `threads` is how many its fast paths may use, and `writable` where it may write."""

    def __init__(self, threads: int = 1, writable: tuple[str, ...] | None = ()) -> None:
        self.writable = writable
        self._threads, self._calls = threads, 0
        self._group: WorkerGroup | None = None
        self._closed = False

    def call(self, ranks: int, timeout: float | None, function: Callable[..., T], *args: Any) -> T:
        """Call `function(rank, *args)` on a group of that many ranks."""
        if self._group is None or not self._group.alive or self._group.size != ranks or self._calls >= _LIFETIME:
            self.discard()
            environment = _KEEP_HEAP | {"LAMMPS_EXT_THREADS": str(self._threads)}
            confinement = None if self.writable is None else Confinement(self.writable)
            self._group, self._calls = WorkerGroup(ranks, environment=environment, confinement=confinement), 0
        if self._closed:
            self.discard()
        self._calls += 1
        return self._group.call(timeout, function, *args)

    def discard(self) -> None:
        """End the group, so that the next call gets a new one."""
        if self._group is not None:
            self._group.kill()

    def close(self) -> None:
        self._closed = True
        self.discard()


class Pool:
    """Runs tasks on `workers` slots, by default as many as fill the cores with groups of `ranks`.

    The groups can write to their private folders and to those in `writable`, or for None anywhere.
    """

    def __init__(self, workers: int | None, ranks: int, writable: tuple[str, ...] | None = ()) -> None:
        workers = workers or max(usable_cores() // ranks, 1)
        self.slots = [Slot(max(usable_cores() // (workers * ranks), 1), writable) for _ in range(workers)]

    def close(self) -> None:
        for slot in self.slots:
            slot.close()

    def map(self, task: Callable[[Slot, Item], T], items: Iterable[Item]) -> Iterator[tuple[Item, T | Error]]:
        """Each item with what `task(slot, item)` returned or the package's error that it raised, as they finish."""
        waiting, taking = iter(items), threading.Lock()
        done: queue.Queue[tuple[Item, T | Error] | BaseException | None] = queue.Queue(64)
        stopped = threading.Event()

        def serve(slot: Slot) -> None:
            try:
                while not stopped.is_set():
                    with taking:
                        taken = list(itertools.islice(waiting, 1))
                    if not taken:
                        break
                    try:
                        done.put((taken[0], task(slot, taken[0])))
                    except InstallationError:
                        raise
                    except Error as error:
                        done.put((taken[0], error))
                done.put(None)
            except BaseException as error:
                done.put(error)

        threads = [threading.Thread(target=serve, args=(slot,), daemon=True) for slot in self.slots]
        for thread in threads:
            thread.start()
        try:
            for _ in threads:
                while (outcome := done.get()) is not None:
                    if isinstance(outcome, BaseException):
                        raise outcome
                    yield outcome
        finally:
            stopped.set()
