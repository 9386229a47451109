"""How much memory there is."""

from __future__ import annotations

import contextlib
import os
import resource
from pathlib import Path


def memory_limit() -> int:
    """The bytes that this process can hope to get: the machine's, or less under a container's or a ulimit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)
