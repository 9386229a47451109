"""`check --steps 0` on two of LAMMPS's benchmarks, beside `lmp` running their 100 steps, both on two ranks."""

import contextlib
import importlib.util
import shutil
import subprocess
import time
from pathlib import Path

import psutil

from benchmarks.tools import BIN, show
from lammps_ext.engine.loading import launcher

RANKS = 2
#: Each script, the variables that give its size, and the most that a check may take as a fraction of `lmp`'s time.
CASES = {
    "in.rhodo, 32,000 atoms": ("in.rhodo", {}, 1.25),
    "in.lj, 1,024,000 atoms": ("in.lj", {"x": 4, "y": 4, "z": 2}, 0.625),
}


def watched(*command: object) -> tuple[float, float]:
    """The seconds that a command takes, and the most megabytes that any one of its processes holds."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, *(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 2**20


def main() -> None:
    wheel = importlib.util.find_spec("lammps")
    assert wheel
    assert wheel.origin
    for name in ("in.rhodo", "data.rhodo", "in.lj"):
        shutil.copy(Path(wheel.origin).parent / "share/lammps/bench" / name, name)
    for label, (script, variables, limit) in CASES.items():
        sizes = [word for name, value in variables.items() for word in ("--var", name, value)]
        ours, memory = watched(BIN / "lammps-ext", "check", script, "--steps", 0, "-n", RANKS, *sizes)
        theirs, _ = watched(
            *launcher(),
            "-n",
            RANKS,
            BIN / "lmp",
            "-in",
            script,
            "-log",
            "none",
            *[str(word).replace("--", "-") for word in sizes],
        )
        ratio = f"{ours / theirs:.2f} times lmp's 100 steps (limit {limit})"
        show(f"check, {label}", f"{ours:.1f} s, {ratio}, {memory:.0f} MB a rank")
