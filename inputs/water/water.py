"""The g(r) and the diffusion coefficient of rigid SPC/E water at 300 K and 1 g/cm³, from 216 molecules."""

import numpy as np
from scipy.spatial.transform import Rotation

from lammps_ext import Box, Simulation, Snapshot, angle, bond, compute, fix, kspace, pair, settings

bend, spacing, timestep = 109.47, 3.104, 2.0  # degrees, Å, fs
shape = np.array([[0, 0, 0], [1, 0, 0], [np.cos(np.radians(bend)), np.sin(np.radians(bend)), 0]])
molecule = Snapshot(Box([0] * 3, [spacing] * 3), shape + spacing / 2, types=[1, 2, 2], molecules=[1, 1, 1])
molecule = molecule.replace(charges=[-0.8476, 0.4238, 0.4238], masses=[15.9994, 1.008], units="real")
grid = molecule.replace(bonds=[(1, 1, 2), (1, 1, 3)], angles=[(1, 2, 1, 3)]).replicated(6, 6, 6)
oxygen = grid.types == 1
turned = grid.positions[oxygen, None] + shape @ Rotation.random(216, np.random.default_rng(1)).as_matrix()

with Simulation() as sim:
    sim.load(grid.replace(positions=turned.reshape(-1, 3)))
    sim.add(pair.LjCutCoulLong({(1, 1): (0.1553, 3.166), ("*", 2): (0, 1)}, cutoff=8.0, tail=True), kspace.Pppm(1e-4))
    sim.add(bond.Harmonic(1000, 1.0), angle.Harmonic(100, bend), settings.SpecialBonds(lj=(0, 0, 0), coulomb=(0, 0, 0)))
    sim.add(fix.Shake(bonds=[1], angles=[1]))  # holds the lengths and angles above, whatever their stiffness
    sim.add(settings.Timestep(timestep), settings.ThermalVelocities(300), fix.Nvt(300, damping=100))
    sim.run(2000)  # the grid melts
    frames = list(sim.frames(6000, every=100))
    report = sim.check()

rdf = compute.Rdf(160, pairs=[(1, 1)], cutoff=8.0).average(frames)
print(f"first O-O peak: g = {rdf.g.max():.2f} at {rdf.r[rdf.g.argmax()]:.2f} Å")
diffusion = compute.Msd(com=True).series(frames, timestep, oxygen).diffusion(start=1000, stop=11_000)
print(f"diffusion: {diffusion.coefficient * 1e4:.2f}e-9 m²/s")  # 1 Å²/fs is 1e-5 m²/s

print(report)
raise SystemExit(report.exit_status)
