"""The mesocnt angle reference on wavy tubes, beside one force evaluation in LAMMPS."""

import numpy as np

from benchmarks.tools import in_new_process, peak_megabytes, seconds, show
from lammps_ext import Box, Simulation, Snapshot, angle


def measure(tubes: int) -> None:
    side = round(tubes**0.5)
    nodes = 20.0 * np.indices([side, side, 102]).reshape(3, -1).T
    nodes += np.random.default_rng(0).normal(0, 0.5, nodes.shape)
    ids = np.arange(1, len(nodes) + 1).reshape(-1, 102)
    chains = np.lib.stride_tricks.sliding_window_view(ids, 3, axis=1).reshape(-1, 3)
    box = Box([0, 0, 0], [20.0 * side, 20.0 * side, 2100.0])
    atoms = Snapshot(box, nodes, angles=np.insert(chains, 0, 1, axis=1), masses=[3900.0], units="metal")
    style = angle.Mesocnt.carbon(10, 10, 20.0)
    ours, memory = seconds(lambda: style.reference(atoms), 2), peak_megabytes()
    with Simulation() as sim:
        sim.load(atoms)
        sim.command("pair_style zero 21\npair_coeff * *\ncomm_modify cutoff 30")
        sim.add(style)
        theirs = seconds(lambda: sim.run(0))
    show(
        f"reference, {len(chains):,} angles", f"{ours:.2f} s, {memory:.0f} MB: {ours / theirs:.1f} times LAMMPS's run 0"
    )


def main() -> None:
    in_new_process(measure, 10_000)
