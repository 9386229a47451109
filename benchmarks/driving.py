"""Setting positions and reading forces on two workers, here and through pylammpsmpi."""

import os
import statistics
from collections.abc import Callable

import numpy as np

from benchmarks.tools import BIN, seconds, show
from lammps_ext import Simulation
from lammps_ext.model.arrays import Floats

SETUP = """
atom_modify map array
lattice fcc 0.8442
region box block 0 10 0 10 0 10
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style lj/cut 2.5
pair_coeff 1 1 1 1
"""


def median_time(forces_at: Callable[[Floats], Floats], frames: list[Floats]) -> float:
    remaining = iter(frames)
    return statistics.median(seconds(lambda: forces_at(next(remaining))) for _ in frames)


def main() -> None:
    with Simulation(ranks=2) as sim:
        sim.command(SETUP)
        start, random = sim.snapshot().positions, np.random.default_rng(0)
        frames = [start + random.normal(0, 0.01, start.shape) for _ in range(100)]
        jumps = [frame + random.uniform(-5, 5, 3) for frame in frames[:40]]

        def here(positions: Floats) -> Floats:
            sim.set(positions=positions)
            return sim.forces()

        expected, ours = here(frames[0]), median_time(here, frames)
        far = median_time(here, jumps)
    show("set positions, read forces: 4,000 atoms, 2 workers", f"{1e3 * ours:.2f} ms")
    show("  with moves that need new neighbour lists", f"{1e3 * far:.2f} ms")
    try:
        from pylammpsmpi import LammpsLibrary
    except ImportError:
        show("the small moves with pylammpsmpi", "not installed")
        return
    # pylammpsmpi looks for mpiexec on PATH alone, and waits for ever where there is none.
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    peer = LammpsLibrary(cores=2, cmdargs=["-screen", "none"])
    try:
        for line in SETUP.strip().splitlines():
            peer.command(line)

        def there(positions: Floats) -> Floats:
            peer.scatter_atoms("x", positions.ravel())
            peer.command("run 0 post no")
            return np.asarray(peer.gather_atoms("f"))

        np.testing.assert_allclose(there(frames[0]), expected, atol=1e-9)
        theirs = median_time(there, frames[:40])
    finally:
        peer.close()
    show("the small moves with pylammpsmpi", f"{1e3 * theirs:.2f} ms: {theirs / ours:.1f} times as long")
