"""Bend a (10, 10) carbon nanotube until it buckles, and draw its energy from LAMMPS and from the reference."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from lammps_ext import Box, Nanotube, Simulation, Template

tube = Nanotube(10, 10, segment=20.0, attraction=False)
bending = tube.angle.in_units("metal")
bends, lammps, reference, buckled = np.linspace(0, 12, 25), [], [], []

with Simulation() as sim:
    for bend in bends:
        sim.command("clear")
        sim.create_box(Box([-100] * 3, [100] * 3), Template("tube", tube.bent(4, bend, at=2)))
        sim.command("create_atoms 0 single 0 0 0 mol tube 1")
        sim.add(tube)
        lammps.append(sim.run(0)["E_mol"][0])
        reference.append(tube.angle.reference(sim.snapshot()).energy)
        buckled.append(sim.per_atom("i_buckled").values.any())

gap = np.abs(np.subtract(lammps, reference)).max()
print(f"K_H = {bending.k_h:.2f} eV/rad^2, K_B = {bending.k_b:.2f} eV/rad, buckling at {bending.buckling_angle:.2f}°")
print(f"LAMMPS and the reference differ by {gap:.1e} eV at most")

figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
smooth, flags = np.linspace(0, 12, 400), np.array(buckled)
axes.plot(smooth, bending.energy(np.radians(180 - smooth)), label="reference")
axes.plot(smooth, bending.k_h * np.radians(smooth) ** 2, ":", color="grey", label="if it did not buckle")
axes.plot(bends[~flags], np.array(lammps)[~flags], "o", color="C1", fillstyle="none", label="LAMMPS")
axes.plot(bends[flags], np.array(lammps)[flags], "o", color="C3", label="LAMMPS, flagged as buckled")
axes.axvline(bending.buckling_angle, color="black", linewidth=0.8)
axes.annotate(f"buckles at {bending.buckling_angle:.2f}°", (bending.buckling_angle + 0.15, 0.3))
axes.set(xlabel="bend, 180° \N{MINUS SIGN} θ (degrees)", ylabel="energy (eV)", xlim=(0, 12), ylim=(0, 10))
axes.set_title("A (10, 10) nanotube with 20 Å segments")
axes.legend(loc="lower right", fontsize="small")
Path("output").mkdir(exist_ok=True)
figure.savefig("output/buckle.png", dpi=130)
raise SystemExit(int(gap > 1e-10))
