"""A small system for fixes, and checking it with an error planted on LAMMPS's side."""

import contextlib

from lammps_ext import Report
from lammps_ext.engine.base import LocalEngine
from lammps_ext.session.building import new_session
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.stages import Stage
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.dynamics.layer import Dynamics
from lammps_ext.verify.watch import Watch

SYSTEM = """
atom_style charge
lattice fcc 0.8
region box block 0 4 0 4 0 4
create_box 2 box
create_atoms 1 box
set type 1 type/fraction 2 0.4 7
mass 1 1.0
mass 2 2.5
set type 1 charge 0.3
set type 2 charge -0.5
displace_atoms all random 0.05 0.05 0.05 3
velocity all create 1.2 11 loop geom
pair_style lj/cut 2.0
pair_coeff * * 1.0 1.0
group some id 1:256:3
group others subtract all some
timestep 0.004
"""


def _on_rank(instance, script, plant, whole):
    report = Report()
    checker = Checker(report) if whole else Dynamics(report)
    with contextlib.closing(LocalEngine(instance.comm, ["-log", "none", "-nocite"])) as engine:
        if plant:
            command = engine.instance.lmp.command
            engine.instance.lmp.command = lambda text: command(text.replace(*plant))
        session = new_session(engine, checking=True)
        session.warn = report.warn
        if whole:
            session.add_layers(Stage.CHECKS, Watch(checker.visit))
        checker.attach(session)
        Interpreter(session).run_text(script, "in.test")
        checker.finish(session)
    return report


def checked_on(sim, script, plant=None, whole=False):
    """The report on a script's fixes, or the `whole` check, on the ranks that a simulation lends.

    `plant` is two texts. LAMMPS gets the second in place of the first, in any command, and the record does not.
    """
    assert not plant or plant[0] in script
    return sim.session.engine.call(_on_rank, script, plant, whole)


def verdicts(report):
    """The verdict on each fix, by its ID."""
    return {thing.checks[0].name: thing.verdict for thing in report.things() if thing.kind == "fix"}
