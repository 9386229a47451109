"""The many-body references on warm crystals, beside one force evaluation in LAMMPS."""

import numpy as np

from benchmarks.tools import in_new_process, peak_megabytes, seconds, show
from lammps_ext import Box, Simulation, Snapshot, crystals, pair

#: For each style: its class, file and elements, and its lattice with the edge of the cubic cell.
CASES = {
    "sw": (pair.Sw.read, "Si.sw", ["Si"], "diamond", 5.431),
    "tersoff": (pair.Tersoff.read, "Si.tersoff", ["Si"], "diamond", 5.431),
    "tersoff/zbl": (pair.TersoffZbl.read, "SiC.tersoff.zbl", ["Si", "C"], "diamond", 4.36),
    "tersoff/mod": (pair.TersoffMod.read, "Si.tersoff.mod", ["Si"], "diamond", 5.431),
    "vashishta": (pair.Vashishta.read, "SiC.vashishta", ["Si", "C"], "diamond", 4.36),
    "eam/alloy": (pair.EamAlloy, "Cu_mishin1.eam.alloy", ["Cu"], "fcc", 3.615),
    "eam/fs": (pair.EamFs, "Al_mm.eam.fs", ["Al"], "fcc", 4.05),
    "adp": (pair.Adp, "Ni.adp", ["Ni"], "fcc", 3.52),
}


def crystal(lattice: str, edge: float, ntypes: int, count: int) -> Snapshot:
    """Diamond is two fcc lattices, and with two types each has its own."""
    offsets = [0, edge / 4] if lattice == "diamond" else [0]
    fcc = crystals.fcc(edge).build([20, 20, count // (1600 * len(offsets))])
    positions = np.concatenate([fcc.positions + offset for offset in offsets])
    positions += np.random.default_rng(0).normal(0, 0.05, positions.shape)
    types = np.repeat([1, ntypes][: len(offsets)], len(fcc))
    return Snapshot(Box(fcc.box.lo, fcc.box.hi), positions, types, masses=[28.0] * ntypes, units="metal")


def measure(name: str, count: int) -> None:
    build, file, elements, lattice, edge = CASES[name]
    potential, atoms = build(file, elements), crystal(lattice, edge, len(elements), count)
    ours, memory = seconds(lambda: potential.reference(atoms), 2), peak_megabytes()
    with Simulation() as sim:
        sim.load(atoms)
        sim.add(potential)
        sim.command("neighbor 1.0 bin")
        theirs = seconds(lambda: sim.run(0), 2)
    figures = f"{ours:.2f} s, {1e6 * ours / len(atoms):.1f} us an atom, {memory:.0f} MB"
    show(f"{name}, {len(atoms):,} atoms", f"{figures}: {ours / theirs:.1f} times LAMMPS's run 0")


def main() -> None:
    for name in CASES:
        for count in (32_000, 320_000):
            in_new_process(measure, name, count)
