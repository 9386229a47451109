"""How many threads a kernel may use, and running it on them."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

#: Where launchers say how many ranks share this machine.
_LOCAL_RANKS = ("MPI_LOCALNRANKS", "OMPI_COMM_WORLD_LOCAL_SIZE", "SLURM_NTASKS_PER_NODE", "PMI_SIZE")
#: Below this many items, starting threads costs more than it gains.
_WORTH_THREADS = 20_000


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """LAMMPS_EXT_THREADS, or else this process's share of the cores when MPI ranks divide them."""
    if (chosen := os.environ.get("LAMMPS_EXT_THREADS", "")).isdigit():
        return max(int(chosen), 1)
    ranks = next((int(os.environ[name]) for name in _LOCAL_RANKS if os.environ.get(name, "").isdigit()), 1)
    return max(usable_cores() // max(ranks, 1), 1)


def in_slices(kernel: Callable[[int, int], T], count: int) -> list[T]:
    """Call `kernel(start, stop)` over `range(count)`, on threads. The kernel must release the interpreter lock."""
    threads = thread_count() if count > _WORTH_THREADS else 1
    if threads == 1:
        return [kernel(0, count)]
    bounds = [count * k // (8 * threads) for k in range(8 * threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(kernel, bounds[:-1], bounds[1:]))
