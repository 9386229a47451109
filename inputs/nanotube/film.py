"""Warm a film of nanotubes on two ranks, save it, resume it, and check it."""

from pathlib import Path

from lammps_ext import Box, Nanotube, Simulation, Template

tube = Nanotube(10, 10, segment=10.0)
Path("output").mkdir(exist_ok=True)

with Simulation(ranks=2) as sim:
    sim.create_box(Box([0, 0, 0], [300, 300, 150]), Template("film", tube.film(layers=3, tubes=6, segments=20)))
    sim.command("create_atoms 0 single 150 150 75 mol film 1 rotate 0 0 0 1")
    sim.add(tube)
    sim.command("velocity all create 300 1 loop geom\ntimestep 0.01\nfix move all nvt temp 300 300 1\nthermo 100")
    print(sim.run(200))
    sim.save("output/film.restart")

with Simulation(ranks=2) as sim:
    sim.resume("output/film.restart")
    print(sim.run(200))
    report = sim.check()

print(report)
raise SystemExit(report.exit_status)
