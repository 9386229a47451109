"""Draw the electron diffraction patterns of two crystals, a bicrystal and a nanoparticle, at 200 keV."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from lammps_ext import Box, Snapshot, compute, crystals, plot


def warm(atoms, amplitude=0.06):
    return atoms.replace(positions=atoms.positions + np.random.default_rng(0).normal(0, amplitude, (len(atoms), 3)))


def twisted(degrees):
    """Two discs of gold, one on the other, turned against each other about [001]."""
    slab = crystals.fcc(4.078).build([40, 40, 4])
    disc = slab.positions - slab.box.lengths * [0.5, 0.5, 0]
    disc = disc[np.hypot(disc[:, 0], disc[:, 1]) < 80]
    halves = []
    for side in (-1, 1):
        turned = (disc[:, 0] + 1j * disc[:, 1]) * np.exp(0.5j * side * np.radians(degrees))
        halves.append(np.column_stack([turned.real, turned.imag, disc[:, 2] + (side - 1) / 2 * slab.box.lengths[2]]))
    return Snapshot(Box([-90] * 3, [90] * 3, periodic=False), np.concatenate(halves))


def ball(radius):
    block = crystals.fcc(4.078).build(12)
    positions = block.positions - block.box.lengths / 2
    return Snapshot(Box([-30] * 3, [30] * 3, periodic=False), positions[np.linalg.norm(positions, axis=1) < radius])


def beam(element, zone, **settings):
    # A thick slice stands for a thin foil, whose spots are drawn out along the beam.
    return compute.Saed.from_energy(200, [element], zone=zone, dr_ewald=0.04, kmax=1.5, **settings)


nickel = warm(crystals.fcc(3.524).build(14))
patterns = {
    "Nickel (fcc), [110]": beam("Ni", (1, 1, 0))(nickel),
    "Magnesium (hcp), [0001]": beam("Mg", (0, 0, 1))(
        warm(crystals.hcp(3.209, 5.211, orthogonal=False).build([20, 20, 10]))
    ),
    "Gold, a particle of 3.6 nm, [001]": beam("Au", (0, 0, 1), manual=True, c=(0.005, 0.005, 0.02))(ball(18)),
    "Gold, twisted by 16° about [001]": beam("Au", (0, 0, 1), manual=True, c=(0.004, 0.004, 0.05))(warm(twisted(16))),
}
# Nickel is recognised from its spots. A square or hexagonal net fits several lattices, so the others are named.
lattices = [None, "hcp 3.209 5.211", "fcc 4.078", "fcc 4.078"]

figure, panels = plt.subplots(2, 2, figsize=(11.5, 9.4), layout="constrained")
for axes, (title, pattern), lattice in zip(panels.flat, patterns.items(), lattices, strict=True):
    plot.draw_pattern(axes, pattern, title=title, lattice=lattice)
    print(f"{title}: the strongest reflection has d = {pattern.peaks()[0].d:.3f} Å")
Path("output").mkdir(exist_ok=True)
figure.savefig("output/patterns.png", dpi=110)
