"""What `fix.PythonForce` costs beside a bare callback of `fix external`."""

from benchmarks.tools import seconds, show
from lammps_ext import Simulation, fix

SYSTEM = """
lattice fcc 0.8442
region box block 0 10 0 10 0 10
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 1.44 87287 loop geom
fix move all nve
"""
LENNARD_JONES = "pair_style lj/cut 2.5\npair_coeff 1 1 1.0 1.0\nneigh_modify every 20 delay 0 check no"
K = 0.01


def bare(caller, step, count, ids, positions, forces) -> None:
    forces[:] = -K * positions


def compare(title: str, script: str, steps: int) -> None:
    with Simulation(ignore="lammps-warning") as ours, Simulation() as other:
        ours.command(script)
        ours.add(fix.PythonForce(lambda atoms: -K * atoms.positions))
        lmp = other.session.engine.call(lambda instance: instance.lmp)
        lmp.commands_string(f"{script}\nfix python all external pf/callback 1 1")
        lmp.set_fix_external_callback("python", bare)
        times = [(seconds(lambda: ours.run(steps)), seconds(lambda: lmp.command(f"run {steps}"))) for _ in range(5)]
    mine, theirs = (1e6 * min(column) / steps for column in zip(*times, strict=True))
    show(title, f"{mine:.0f} us a step, bare callback {theirs:.0f} us: {mine / theirs:.2f} times")


def main() -> None:
    compare("PythonForce, 4,000 Lennard-Jones atoms", SYSTEM + LENNARD_JONES, 200)
    compare("  with no other force", SYSTEM, 3000)
