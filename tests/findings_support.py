"""Checking a script in this process, which is quicker than starting workers."""

import contextlib
import textwrap
from pathlib import Path

from lammps_ext import LammpsError, Report
from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.session.building import new_session
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.stages import Stage
from lammps_ext.session.variables import define
from lammps_ext.verify.checkpoint import Checker
from lammps_ext.verify.cutting import cut
from lammps_ext.verify.watch import Watch


def checked(script, steps=None, rules_may_fail=False, **variables):
    """The report on a script, given as text or as a path. An error of LAMMPS is in its `stopped`."""
    name, text = (script.name, script.read_text()) if isinstance(script, Path) else ("in.test", textwrap.dedent(script))
    report = Report()
    checker = Checker(report)
    with contextlib.closing(LocalEngine(None, ["-log", "none", "-nocite"])) as engine:
        session = new_session(engine, checking=True)
        session.warn = report.warn
        session.add_layers(Stage.CHECKS, Watch(checker.visit))
        if steps is not None:
            session.shorten = lambda command: cut(command, engine.call(Instance.value, "ntimestep"), steps)
        checker.attach(session)
        for variable, value in variables.items():
            define(session, variable, str(value))
        try:
            Interpreter(session).run_text(text, name)
            checker.finish(session)
        except LammpsError as error:
            report.stopped = str(error)
    assert rules_may_fail or not [warning for warning in report.warnings if warning.startswith("the rule ")]
    return report


def found(report, rule):
    """The findings of one rule."""
    return [finding for finding in report.findings if finding.id == rule]
