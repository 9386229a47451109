"""MPICH's file in /dev/shm, which a killed process leaves behind.

A process that is started alone names the file after its process ID, and MPI does not start if that name is taken.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

_PREFIX = "/dev/shm/mpich_shm_"


def remove_stale_file() -> None:
    """Before MPI starts: remove what an earlier process with this one's ID has left."""
    with suppress(OSError):
        os.unlink(f"{_PREFIX}{os.getpid():x}_0")


def release_file_name() -> None:
    """Once all ranks have the memory, it needs no name, and then goes with them however they end."""
    with suppress(OSError):
        for path in set(re.findall(rf"{_PREFIX}\w+$", Path("/proc/self/maps").read_text(), re.M)):
            os.unlink(path)
