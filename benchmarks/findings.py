"""What the rules add to `check` and to a long `run`: their share of the time, taken in the same process."""

import importlib.util
import shutil
import time
from contextlib import closing
from pathlib import Path

from benchmarks.tools import show
from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.building import new_session
from lammps_ext.session.findings import Findings
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.cutting import cut
from lammps_ext.verify.report import Report
from lammps_ext.verify.watch import Watch

STEPS = 5


class Stopwatch:
    """A layer that adds up the time of all that lies behind it."""

    seconds = 0.0

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        start = time.perf_counter()
        send(command)
        self.seconds += time.perf_counter() - start


def share_of_rules(script: str, checking: bool) -> str:
    start, before, behind = time.perf_counter(), Stopwatch(), Stopwatch()
    with closing(LocalEngine(None, ["-log", "none", "-nocite"])) as engine:
        session = new_session(engine, checking=checking)
        session.add_layers(Stage.RULES, before)
        if checking:
            checker = Checker(Report())
            session.add_layers(Stage.CHECKS, Watch(checker.visit))
            session.shorten = lambda command: cut(command, engine.call(Instance.value, "ntimestep"), STEPS)
            checker.attach(session)
        else:
            session.add_layers(Stage.RULES, Findings(print, free_only=True))
        session.add_layers(Stage.RULES, behind)
        Interpreter(session).run_file(script)
    total, rules = time.perf_counter() - start, before.seconds - behind.seconds
    return f"{rules:.3f} s of {total:.1f} s, which adds {rules / (total - rules):.1%}"


def main() -> None:
    wheel = importlib.util.find_spec("lammps")
    assert wheel
    assert wheel.origin
    for name in ("in.rhodo", "data.rhodo", "in.lj", "in.eam", "Cu_u3.eam", "in.chain", "data.chain"):
        shutil.copy(Path(wheel.origin).parent / "share/lammps/bench" / name, name)
    for script in ("in.lj", "in.eam", "in.chain", "in.rhodo"):
        show(f"rules in check --steps {STEPS}, {script}", share_of_rules(script, checking=True))
    show("rules in run, in.lj", share_of_rules("in.lj", checking=False))
