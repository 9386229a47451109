"""The nb3b/harmonic reference on magnesium hydroxide, beside one force evaluation in LAMMPS."""

import numpy as np

from benchmarks.tools import in_new_process, peak_megabytes, seconds, show
from lammps_ext import Box, Simulation, Snapshot, pair

POTENTIAL = pair.Nb3bHarmonic.build(
    ["Mg", "O", "H"], {("Mg", "O", "H"): (6.0, 120.0)}, {("O", "Mg"): 2.8, ("O", "H"): 1.2}
)


def crystal(count: int) -> Snapshot:
    cells = round((count / 5) ** (1 / 3) + 0.4)
    edges = np.array([[3.148, 0, 0], [-1.574, 2.72625, 0], [0, 0, 4.779]])
    basis = [[0, 0, 0.5], [1 / 3, 2 / 3, 0.72], [2 / 3, 1 / 3, 0.28], [1 / 3, 2 / 3, 0.92], [2 / 3, 1 / 3, 0.08]]
    corners = np.indices([cells] * 3).reshape(3, -1).T
    positions = (corners[:, None] + basis).reshape(-1, 3) @ edges
    positions += np.random.default_rng(0).normal(0, 0.03, positions.shape)
    types = np.tile([1, 2, 2, 3, 3], len(corners))
    return Snapshot(Box.from_vectors(cells * edges)[0], positions, types, masses=[24, 16, 1], units="real")


def measure(count: int) -> None:
    atoms = crystal(count)
    ours, memory = seconds(lambda: POTENTIAL.reference(atoms), 2), peak_megabytes()
    with Simulation() as sim:
        sim.load(atoms)
        sim.add(POTENTIAL)
        theirs = seconds(lambda: sim.run(0))
    figures = f"{ours:.2f} s, {1e6 * ours / len(atoms):.1f} us an atom, {memory:.0f} MB"
    show(f"reference, {len(atoms):,} atoms", f"{figures}: {ours / theirs:.1f} times LAMMPS's run 0")


def main() -> None:
    for count in (100_000, 300_000, 1_000_000):
        in_new_process(measure, count)
