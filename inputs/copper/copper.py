"""Copper's lattice constant, elastic constants and vacancy energy at 0 K, with the potential of Mishin et al."""

import numpy as np
from scipy.optimize import brentq

from lammps_ext import Simulation, crystals, pair


def crystal(a, cells=3):
    return crystals.fcc(a).build(cells, masses=[63.546], units="metal")


def start(sim, atoms):
    sim.reset()
    sim.load(atoms)
    sim.add(pair.EamAlloy("Cu_mishin1.eam.alloy", ["Cu"]))
    return sim


with Simulation() as sim:
    a = brentq(lambda a: start(sim, crystal(a)).stress("GPa").trace(), 3.5, 3.7, xtol=1e-6)
    print(f"lattice constant: {a:.4f} Å")

    # In a cubic crystal, a stretch along x and a shear in yz do not mix. Each atom stays at a centre of symmetry.
    step = 1e-3
    strain = step * np.array([[1, 0, 0], [0, 0, 0.5], [0, 0.5, 0]])
    stretched, squeezed = (start(sim, crystal(a).strained(sign * strain)).stress("GPa") for sign in (1, -1))
    slope = (stretched - squeezed) / (2 * step)
    print(f"C11, C12, C44: {slope[0, 0]:.1f}, {slope[1, 1]:.1f}, {slope[1, 2]:.1f} GPa")

    perfect = crystal(a, cells=4)
    per_atom = start(sim, perfect).energy() / len(perfect)
    start(sim, perfect.without([1])).minimize(ftol=1e-6)
    print(f"vacancy energy: {sim.energy() - (len(perfect) - 1) * per_atom:.3f} eV")
    report = sim.check()

print(report)
raise SystemExit(report.strict_exit_status)
