"""Reading a branched chain, deriving its special lists and writing it, beside LAMMPS's `molecule` command."""

import numpy as np

from benchmarks.tools import in_new_process, seconds, show
from lammps_ext import Box, Molecule, Simulation, Template, io


def measure(count: int, name: str) -> None:
    """A backbone with one side atom on each of its atoms, with charges, angles and dihedrals."""
    rng = np.random.default_rng(0)
    bonds = [(1, k, k + 2) for k in range(1, count - 2, 2)] + [(2, k, k + 1) for k in range(1, count, 2)]
    chain = Molecule(rng.normal(size=(count, 3)), [1, 2] * (count // 2), charges=rng.normal(size=count), bonds=bonds)
    chain = chain.with_angles().with_dihedrals()
    io.write_molecule(chain, name)
    ours = seconds(lambda: io.write_molecule(io.read_molecule(name).with_special(), f"out.{name}"))
    with Simulation() as sim:
        sim.create_box(Box([0] * 3, [9] * 3), Template("room", chain))
        theirs = seconds(lambda: sim.session.unrecorded(f"molecule chain {name}"))
    figures = f"{ours:.2f} s, {1e6 * ours / count:.0f} us an atom: {ours / theirs:.1f} times LAMMPS's read"
    show(f"{name}, {count:,} atoms", figures)


def main() -> None:
    for count, name in [(25_000, "chain.mol"), (100_000, "chain.mol"), (300_000, "chain.mol"), (100_000, "chain.json")]:
        in_new_process(measure, count, name)
