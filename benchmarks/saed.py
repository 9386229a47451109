"""Electron diffraction of nickel up to Kmax 1.7, mesh and scattering factors included, beside LAMMPS on the same
cores.
"""

from dataclasses import replace

import numpy as np

from benchmarks.tools import in_new_process, peak_megabytes, seconds, show
from lammps_ext import Simulation, Snapshot, compute, crystals
from lammps_ext.fast.threads import usable_cores


def nickel(cells: int) -> Snapshot:
    atoms = crystals.fcc(3.52).build(cells, masses=[58.69], units="metal")
    return atoms.replace(positions=atoms.positions + np.random.default_rng(0).normal(0, 0.05, (len(atoms), 3)))


def against_lammps() -> None:
    """LAMMPS's time is proportional to the nodes, so for the whole sphere it is scaled up from a smaller one."""
    atoms = nickel(20)
    for name, zone in {"[001]": (0, 0, 1), "[111]": (1, 1, 1), "the whole sphere": (0, 0, 0)}.items():
        style = compute.Saed(0.0251, ["Ni"], zone=zone)
        nodes, ours = len(style(atoms)), seconds(lambda: style(atoms), 5)  # noqa: B023
        smaller = style if any(zone) else replace(style, kmax=0.25)
        with Simulation(ranks=usable_cores()) as sim:
            sim.load(atoms)
            sim.command("atom_modify sort 0 0")
            sim.add(smaller)
            sim.run(0)
            theirs = seconds(lambda: sim.compute("saed")) * nodes / len(smaller.nodes(atoms.box))
        figures = (
            f"{ours:.3f} s, LAMMPS {theirs:.0f} s{' (extrapolated)' * (not any(zone))}: "
            f"{theirs / ours:.0f} times as fast"
        )
        show(f"32,000 atoms, {name}, {nodes:,} nodes", figures)


def a_million() -> None:
    atoms, style = nickel(63), compute.Saed(0.0251, ["Ni"], zone=(0, 0, 1))
    time = seconds(lambda: style(atoms))
    show(
        f"{len(atoms):,} atoms, [001], first call",
        f"{time:.1f} s, {peak_megabytes():.0f} MB; it announces {style.cost(atoms.box, len(atoms))}",
    )


def main() -> None:
    against_lammps()
    in_new_process(a_million)
