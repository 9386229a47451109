"""MPICH's file in /dev/shm neither outlives a worker nor keeps the next process from starting."""

import subprocess
import sys
from pathlib import Path

import psutil

STALE = """
import os
open(f"/dev/shm/mpich_shm_{os.getpid():x}_0", "w").close()
from lammps_ext.engine.loading import load_mpi
load_mpi()
"""


def test_a_stale_file_is_no_obstacle():
    assert subprocess.run([sys.executable, "-c", STALE]).returncode == 0


def test_workers_hold_no_named_file(sim2):
    maps = [Path(f"/proc/{child.pid}/maps").read_text() for child in psutil.Process().children(recursive=True)]
    lines = [line for text in maps if "liblammps" in text for line in text.splitlines() if "mpich_shm" in line]
    assert lines
    assert all(line.endswith("(deleted)") for line in lines)
