"""The hexatic order of a million atoms in 2D, neighbour search included, beside freud on the same cores."""

import tracemalloc
from pathlib import Path

import freud
import numpy as np

from benchmarks.tools import seconds, show
from lammps_ext import Box, Simulation, Snapshot, compute, crystals, io

STYLES = {"by cutoff": compute.HexOrder(cutoff=1.45), "by 6 nearest": compute.HexOrder(nnn=6)}


def warm_crystal(count: int, shuffled: bool = False) -> Snapshot:
    atoms = crystals.hexagonal(1.0).build([round((count * 0.866) ** 0.5), round((count / 3.464) ** 0.5)], masses=[1.0])
    rng = np.random.default_rng(0)
    positions = atoms.box.wrap(atoms.positions + rng.normal(0, 0.08, (len(atoms), 3)) * [1, 1, 0])[0]
    return atoms.replace(positions=rng.permutation(positions) if shuffled else positions)


def against_freud(atoms: Snapshot, label: str) -> None:
    box = freud.box.Box(*atoms.box.lengths[:2], is2D=True)
    points = (atoms.positions - atoms.box.lengths * [0.5, 0.5, 0]).astype(np.float32)
    for (name, style), query in zip(STYLES.items(), [{"r_max": 1.45}, {"num_neighbors": 6}], strict=True):
        ours = seconds(lambda: style(atoms), 5)  # noqa: B023
        theirs = seconds(lambda: freud.order.Hexatic(6).compute((box, points), query), 2)  # noqa: B023
        show(f"{name}, {label}", f"{ours:.3f} s, freud {theirs:.2f} s: {theirs / ours:.1f} times as fast")


def scaling(count: int) -> None:
    atoms = warm_crystal(count)
    wide = Box([0, 0, -0.5], [*(100 * atoms.box.lengths[:2]), 0.5], dimension=2)
    cluster = atoms.replace(box=wide, positions=atoms.positions - atoms.box.lengths * [0.5, 0.5, 0])
    for label, system in [("filling the box", atoms), ("a cluster in the corner of an empty box", cluster)]:
        figures = []
        for style in STYLES.values():
            time = seconds(lambda: style(system), 2)  # noqa: B023
            tracemalloc.start()
            style(system)
            figures.append(
                f"{1e9 * time / len(atoms):.0f} ns and {tracemalloc.get_traced_memory()[1] / len(atoms):.0f} B"
            )
            tracemalloc.stop()
        show(f"{len(atoms):,} atoms, {label}", f"for each atom {figures[0]} by cutoff, {figures[1]} by 6 nearest")


def reading(atoms: Snapshot) -> None:
    with Simulation() as sim:
        sim.load(atoms)
        sim.command("write_dump all custom frame id type x y z")
        theirs = seconds(lambda: sim.command("read_dump frame 0 x y"))
    ours = seconds(lambda: io.read_snapshot("frame"), 2)
    show(
        f"reading a frame of {Path('frame').stat().st_size >> 20} MiB",
        f"{ours:.2f} s: {ours / theirs:.2f} times LAMMPS's read_dump",
    )


def main() -> None:
    against_freud(atoms := warm_crystal(10**6), f"{len(atoms):,} atoms")
    against_freud(warm_crystal(10**6, shuffled=True), "in random order")
    reading(atoms)
    for count in (10**6, 10**7):
        scaling(count)
