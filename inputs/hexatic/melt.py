"""Melt a binary crystal in two dimensions, and draw its hexatic order and g6(r) on the way."""

from pathlib import Path

from lammps_ext import Simulation, compute, plot

output = Path("output")
output.mkdir(exist_ok=True)
curves = {}

with Simulation(ranks=2, variables={"T": 0.5, "cells": 50, "steps": 500}) as sim:
    sim.file(Path(__file__).with_name("in.crystal"))
    for name, temperature, steps in [("crystal", 0.5, 500), ("melting", 2.1, 2500), ("liquid", 4.0, 1000)]:
        sim.command(f"fix move all nvt temp {temperature} {temperature} 0.5\ntimestep 0.004")
        sim.run(steps)
        q6 = sim.evaluate(compute.HexOrder(cutoff=1.5))
        print(f"T = {temperature}: {q6}")
        plot.save(plot.hexorder_map(q6, f"{name.title()}, T = {temperature}"), output / f"{name}.png")
        curves[f"{name}, T = {temperature}"] = q6.correlation(25.0, bins=50)
    report = sim.check()

plot.save(plot.correlations(curves), output / "g6.png")
print(report)
raise SystemExit(report.exit_status)
