"""What driving LAMMPS through the package costs."""

import os
import statistics
import subprocess
import time
from pathlib import Path

import psutil

from benchmarks.tools import BIN, seconds, show
from lammps_ext import Simulation
from lammps_ext.io.locations import lammps_share


def long_run() -> None:
    script = (lammps_share() / "bench/in.lj").read_text().replace("run             100", "run 4000")
    Path("in.long").write_text(script)
    commands = {
        "lmp": [BIN / "mpiexec", "-n", "2", BIN / "lmp", "-in", "in.long"],
        "ours": [BIN / "lammps-ext", "run", "in.long", "-n", "2"],
    }
    walls: dict[str, list[float]] = {name: [] for name in commands}
    outside: dict[str, list[float]] = {name: [] for name in commands}
    for name in ["lmp", "ours", "ours", "lmp"]:
        start = time.perf_counter()
        screen = subprocess.run(commands[name], check=True, capture_output=True, text=True).stdout
        walls[name].append(time.perf_counter() - start)
        outside[name].append(walls[name][-1] - float(screen.partition("Loop time of")[2].split()[0]))
    ours, theirs = min(walls["ours"]), min(walls["lmp"])
    show("in.lj, 4,000 steps, 2 ranks, start to exit", f"{ours:.2f} s, lmp {theirs:.2f} s: {ours / theirs:.3f} times")
    # The loop is the same code in both, and its time wanders more than the package adds, so show the rest too.
    added = min(outside["ours"]) - min(outside["lmp"])
    show("  time added outside LAMMPS's own loop", f"{added:.2f} s: {100 * added / theirs:.1f}% of lmp's time")


def calls() -> None:
    with Simulation(ranks=2) as sim:
        ours = statistics.median(seconds(lambda: sim.command("variable a equal 1")) for _ in range(2000))
        workers = psutil.Process().children(recursive=True)
        before = sum(sum(worker.cpu_times()[:2]) for worker in workers)
        time.sleep(5)
        idle = sum(sum(worker.cpu_times()[:2]) for worker in workers) - before
    show("one command to two worker ranks", f"{1e3 * ours:.3f} ms")
    show("CPU time of idle workers in 5 s", f"{idle:.2f} s")
    try:
        from pylammpsmpi import LammpsLibrary
    except ImportError:
        show("the same with pylammpsmpi", "not installed")
        return
    # pylammpsmpi looks for mpiexec on PATH alone, and waits for ever where there is none.
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    peer = LammpsLibrary(cores=2)
    theirs = statistics.median(seconds(lambda: peer.command("variable a equal 1")) for _ in range(200))
    peer.close()
    show("the same with pylammpsmpi", f"{1e3 * theirs:.3f} ms: {theirs / ours:.0f} times as long")


def main() -> None:
    long_run()
    calls()
