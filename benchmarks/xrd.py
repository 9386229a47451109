"""X-ray diffraction of nickel from 10 to 100 degrees, mesh and scattering factors included, beside LAMMPS on one
rank.
"""

from dataclasses import replace

import numpy as np

from benchmarks.saed import nickel
from benchmarks.tools import seconds, show
from lammps_ext import Simulation, compute
from lammps_ext.fast.threads import thread_count


def main() -> None:
    """LAMMPS's time is proportional to the nodes, so it is scaled up from a narrow range around the 111 peak."""
    atoms, style = nickel(20), compute.Xrd(1.5418, ["Ni"], two_theta=(10, 100))
    pattern, ours = style(atoms), seconds(lambda: style(atoms), 5)
    narrow = replace(style, two_theta=(44.4, 44.8))
    rows = (pattern.two_theta >= 44.4) & (pattern.two_theta <= 44.8)
    with Simulation(ranks=1) as sim:
        sim.load(atoms)
        sim.command("atom_modify sort 0 0\ncomm_modify cutoff 1")
        sim.add(narrow)
        sim.run(0)
        arrays = []
        measured = seconds(lambda: arrays.append(sim.compute("xrd")))
    theirs = measured * len(pattern) / rows.sum()
    show(f"LAMMPS on one rank, {rows.sum():,} nodes", f"{measured:.1f} s")
    show(
        f"32,000 atoms, {len(pattern):,} nodes, {thread_count()} thread(s)",
        f"{ours:.3f} s, LAMMPS {theirs:.0f} s (extrapolated): {theirs / ours:.0f} times as fast",
    )
    error = np.abs(arrays[0][:, 1] - pattern.intensity[rows]).max() / pattern.intensity.max()
    show("largest difference from LAMMPS, over the strongest node", f"{error:.1e}")
    show("the powder pattern and its peaks", f"{seconds(lambda: pattern.powder().peaks(), 2):.3f} s")
