"""Sweep the temperature of the 2D crystal, and draw its global hexatic order against it.

Run it twice to see it resume.
"""

from pathlib import Path

from lammps_ext import Batch, plot

batch = Batch(Path(__file__).with_name("in.crystal"), {"T": [0.5, 1.0, 1.4, 1.7, 2.0, 2.3, 2.6, 3.0, 4.0]})
results = batch.run("output/sweep")
print(results)

figure = plot.sweep(results, "T", "v_psi6")
figure.axes[0].set(xlabel="temperature", ylabel=r"$|\psi_6|$", ylim=(0, 1), title="A binary 2D crystal melts")
plot.save(figure, "output/psi6.png")
raise SystemExit(not results.ok)
