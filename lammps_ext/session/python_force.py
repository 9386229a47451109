"""Bringing a `PythonForce` to the ranks, and seeing that it is never dropped in silence."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

from lammps_ext.engine import python_force
from lammps_ext.engine.base import LocalEngine
from lammps_ext.errors import InputError
from lammps_ext.model.command import Command
from lammps_ext.session.session import EVALUATIONS, Send, Session
from lammps_ext.styles.fix.python_force import DEFAULT_ID, PythonForce
from lammps_ext.styles.recorded import Definition

_COMMENT = "# fix {} is a PythonForce, whose function a script cannot hold"
_COMMENTED = re.compile(_COMMENT.format(r"(\S+)"))
#: The minimizers that follow the forces alone.
_WITHOUT_ENERGY = ("fire", "quickmin")


@dataclass
class PythonForces:
    """The fixes that were given a function, and those that were resumed without theirs. Some may be gone."""

    attached: dict[str, Definition] = field(default_factory=dict)
    missing: dict[str, Definition] = field(default_factory=dict)


def is_python_force(session: Session, fix: Definition) -> bool:
    """Whether this fix is still there, and has a function."""
    return session.feature(PythonForces).attached.get(fix.id) is fix and session.state.fixes.get(fix.id) is fix


def _in_force(session: Session, fixes: dict[str, Definition]) -> list[str]:
    return [name for name, fix in fixes.items() if session.state.fixes.get(name) is fix]


def add_python_force(session: Session, force: PythonForce) -> None:
    """Define the fix. Nothing changes if its function cannot reach the ranks."""
    engine, known = session.engine, session.feature(PythonForces)
    if isinstance(engine, LocalEngine):
        engine.call(python_force.hold, force.function)
    else:
        engine.call(python_force.hold_pickled, _pickled(force), [os.path.abspath(folder) for folder in sys.path])
    if force.id == DEFAULT_ID and force.id in _in_force(session, known.attached):
        session.warn("this PythonForce replaces the last one, which has the same ID: give each an id= to keep both")
    session.add(force)
    engine.call(python_force.attach, force.id, force.group)
    known.attached[force.id] = session.state.fixes[force.id]
    session.history.append(_COMMENT.format(force.id))


def _pickled(force: PythonForce) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(force.function))
    except Exception as error:
        raise InputError(
            f"the function of the PythonForce cannot be sent to the workers ({error}): it must not refer to the "
            "simulation, an open file or the like"
        ) from None


def _remedy(name: str) -> str:
    return f"add fix.PythonForce(function, id={name!r}) again, with its group, or unfix it"


def _commented(lines: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(match[1] for line in lines if (match := _COMMENTED.fullmatch(line))))


def warn_of_script(session: Session) -> None:
    for name in _commented(session.history):
        session.warn(f"a script cannot hold the function of the PythonForce {name!r}: LAMMPS will refuse to run it")


def comments_for_saving(session: Session) -> list[str]:
    """The lines of a resume script that tell which fixes need their function again."""
    known = session.feature(PythonForces)
    names = [*_in_force(session, known.attached), *_in_force(session, known.missing)]
    for name in names:
        session.warn(f"the function of the PythonForce {name!r} is not saved: after resuming, {_remedy(name)}")
    return [_COMMENT.format(name) for name in names]


def await_functions(session: Session, resume_script: str) -> None:
    """Take note of the fixes that a resume script has defined without their function."""
    for name in _commented(resume_script.splitlines()):
        if name in session.state.fixes:
            session.feature(PythonForces).missing[name] = session.state.fixes[name]
            session.history.append(_COMMENT.format(name))
            session.warn(f"the function of the PythonForce {name!r} was not saved: {_remedy(name)}")


class GuardPythonForces:
    """A layer that refuses a run in which such a force would not act, and warns of a minimization that it misleads."""

    sees = EVALUATIONS

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        known, latest = session.feature(PythonForces), session.state.latest
        if missing := _in_force(session, known.missing):
            raise InputError(f"the PythonForce {missing[0]!r} was resumed without its function: {_remedy(missing[0])}")
        names = _in_force(session, known.attached)
        if names and command.name == "run" and latest.get("run_style", ("verlet",))[0].startswith("respa"):
            raise InputError(f"under run_style respa, LAMMPS would leave out the PythonForce {names[0]!r}")
        try:
            send(command)
        except Exception as error:
            if python_force.is_from_function(error):  # the way through the layers tells a user nothing
                error.__traceback__ = python_force.users_frames(error)
            raise
        if command.name == "minimize" and not latest.get("min_style", ("cg",))[0].startswith(_WITHOUT_ENERGY):
            for name in names:
                if not session.engine.call(python_force.has_energy, name):
                    session.warn(
                        f"the PythonForce {name!r} gives no energy, so the minimization may have stopped short of the "
                        "minimum: return (forces, energy), or use min_style fire"
                    )
