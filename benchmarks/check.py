"""`check --steps 0` on LAMMPS's Lennard-Jones benchmark, beside `lmp` setting the same system up."""

import contextlib
import subprocess
import time
from pathlib import Path

import psutil

from benchmarks.tools import BIN, seconds, show

SCRIPT = """
lattice fcc 0.8442
region box block 0 {cells} 0 20 0 20
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 1.44 87287 loop geom
pair_style lj/cut 2.5
pair_coeff 1 1 1.0 1.0 2.5
neigh_modify delay 0 every 20 check no
fix 1 all nve
run 0
"""


def watched(*command: object) -> tuple[float, float]:
    """The seconds that a command takes, and the most megabytes that it and its workers hold together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        time.sleep(0.02)
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 2**20


def main() -> None:
    for cells in (20, 200):
        Path("in.lj").write_text(SCRIPT.format(cells=cells))
        ours, memory = watched(BIN / "lammps-ext", "check", "in.lj", "--steps", 0)
        theirs = seconds(lambda: subprocess.run([BIN / "lmp", "-in", "in.lj"], capture_output=True, check=True))
        show(f"check, {1600 * cells:,} atoms", f"{ours:.1f} s, {memory:.0f} MB: {ours / theirs:.1f} times lmp")
