"""Build a hydroxide sheet and its three-body potential in Python, run them on two ranks, and check the result."""

import numpy as np

from lammps_ext import Box, Simulation, Snapshot, pair

a, cells = 3.148, 6
edges = np.array([[a, 0, 0], [-a / 2, a * np.sqrt(3) / 2, 0], [0, 0, 20.0]])
#        Mg                O above                O below                H above                H below
basis = [[0, 0, 0.5], [1 / 3, 2 / 3, 0.553], [2 / 3, 1 / 3, 0.447], [1 / 3, 2 / 3, 0.601], [2 / 3, 1 / 3, 0.399]]
corners = np.array([[i, j, 0] for i in range(cells) for j in range(cells)])
positions = (corners[:, None] + basis).reshape(-1, 3) @ edges
box, _ = Box.from_vectors(edges * [[cells], [cells], [1]], periodic=[True, True, False])
sheet = Snapshot(
    box, positions, types=np.tile([1, 2, 2, 3, 3], len(corners)), masses=[24.305, 15.999, 1.008], units="real"
)

bending = pair.Nb3bHarmonic.build(
    ["Mg", "O", "H"], angles={("Mg", "O", "H"): (6.0, 120.0)}, cutoffs={("O", "Mg"): 2.8, ("O", "H"): 1.2}
)
print(f"without LAMMPS: {bending.reference(sheet).energy:.12f} kcal/mol")

with Simulation(ranks=2) as sim:
    sim.load(sheet)
    sim.add(bending)
    print(f"with LAMMPS:    {sim.run(0)['PotEng'][0]:.12f} kcal/mol")
    sim.command("velocity all create 50 1234 loop geom\nfix move all nve\nthermo 5")
    print(sim.run(20))
    report = sim.check()

print(report)
raise SystemExit(report.exit_status)
