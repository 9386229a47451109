"""A thousand jobs of 108 atoms and 20 steps on two cores, start-up included, beside xargs and a bare loop."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil

from benchmarks.tools import BIN, seconds, show
from lammps_ext.io.locations import lammps_share

SCRIPT = """lattice fcc 0.8442
region box block 0 3 0 3 0 3
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 1.44 ${seed} loop geom
pair_style lj/cut 2.5
pair_coeff 1 1 1.0 1.0
fix move all nve
run 20
"""
BARE = """
import sys
from mpi4py import MPI
from lammps import lammps
for seed in range(int(sys.argv[1]), 1001, 2):
    lmp = lammps(cmdargs=["-log", "none", "-screen", "none", "-var", "seed", str(seed)])
    lmp.file("in.job")
    lmp.last_thermo()
    lmp.close()
"""


def ours(count: int) -> list[str]:
    shutil.rmtree("out", ignore_errors=True)
    return [str(BIN / "lammps-ext"), "batch", "in.job", "--sweep", "seed", *map(str, range(1, count + 1)), "-o", "out"]


def bare_loop() -> None:
    for process in [subprocess.Popen([sys.executable, "-c", BARE, first]) for first in "12"]:
        assert process.wait() == 0


def xargs() -> None:
    """Over the binary itself: the `lmp` on PATH is a Python program that starts it."""
    line = f"seq 1000 | xargs -P2 -I@ {lammps_share().parents[1] / 'lmp'} -in in.job -var seed @ -log none -screen none"
    subprocess.run(f"export LD_LIBRARY_PATH={BIN.parent / 'lib'}; {line}", shell=True, check=True)


def memory() -> None:
    samples = []
    with psutil.Popen(ours(10_000), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            time.sleep(0.5)
            if len(family := process.children()) == 2:
                samples.append(sum(member.memory_info().rss for member in [process, *family]) / 2**20)
    early, late = samples[len(samples) // 10], max(samples)
    show("10,000 jobs, all processes", f"{early:.0f} MB after a tenth of them, {late:.0f} MB at most")


def main() -> None:
    Path("in.job").write_text(SCRIPT)
    times, bare = [], []
    for _ in range(3):
        command = ours(1000)
        times.append(seconds(lambda: subprocess.run(command, check=True, capture_output=True)))  # noqa: B023
        bare.append(seconds(bare_loop))
    show("1,000 jobs", f"{min(times):.2f} ms a job")
    show(
        "a bare loop in two processes",
        f"{min(bare):.2f} ms a job: the batch has {100 * min(bare) / min(times):.0f}% of its throughput",
    )
    theirs = seconds(xargs)
    show("xargs -P2 over lmp", f"{theirs:.1f} ms a job: the batch has {theirs / min(times):.1f} times its throughput")
    memory()
