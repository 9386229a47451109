"""Build the molecules that the scripts in this folder read, then fill a box with two of them from Python."""

from pathlib import Path

import numpy as np

from lammps_ext import Box, Entry, Molecule, Simulation, Template, io

bend = np.radians(109.47)
water = Molecule(
    np.round([[0, 0, 0], [1, 0, 0], [np.cos(bend), np.sin(bend), 0]], 6),
    ["OW", "HW", "HW"],
    charges=[-0.8476, 0.4238, 0.4238],
    bonds=[("OH", 1, 2), ("OH", 1, 3)],
    title="SPC/E water",
    units="real",
)
water = water.with_angles("HOH").with_shake(bonds=["OH"], angles=["HOH"])
dimer = Molecule([[0, 0, 0], [1, 0, 0]], [1, 1], bonds=[(1, 1, 2)], title="Two beads and a spring")
corners = [[0, 0, 0], [1, 0, 0], [0.5, 0.866, 0], [0.5, 0.289, 0.816]]
grain = Molecule(corners, [1] * 4, diameters=[1, 1, 1, 0.8], masses=[1, 1, 1, 0.5], title="A grain of four spheres")

output = Path("output")
output.mkdir(exist_ok=True)
for name, molecule in {"water.mol": water, "dimer.mol": dimer, "grain.json": grain}.items():
    io.write_molecule(molecule, output / name)

with Simulation(ranks=2) as sim:
    sim.create_box(Box([0] * 3, [20] * 3), Template("water", water), Template("big", Entry(dimer, scale=2.0)))
    sim.command("create_atoms 0 random 50 1 NULL mol water 2 overlap 1.5")
    sim.command("create_atoms 0 random 10 3 NULL mol big 4 overlap 1.5")
    print(sim.snapshot())
    report = sim.check()

print(report)
raise SystemExit(report.exit_status)
