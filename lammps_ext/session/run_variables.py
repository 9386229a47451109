"""The value that an equal-style variable had on some step of the last run."""

from __future__ import annotations

import re

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.segments import Segment, expand_on_step
from lammps_ext.errors import InstallationError, LammpsError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import Command
from lammps_ext.session.session import Session
from lammps_ext.styles.script_state import ScriptState

#: The names in a formula whose value depends on where the run began or ends.
OF_THE_RUN = {"ramp", "vdisplace", "swiggle", "cwiggle", "elapsed", "elaplong"}
#: Those that give the same again for the same step.
_REPEATABLE = OF_THE_RUN | {
    *("step", "dt", "time", "PI", "sqrt", "exp", "ln", "log", "abs", "sign", "sin", "cos", "tan", "asin", "acos"),
    *("atan", "atan2", "ceil", "floor", "round", "ternary"),
}
_CONSTANT_STYLES = ("index", "loop", "string", "world", "universe", "uloop", "getenv", "internal")


def names_in(state: ScriptState, variable: str) -> set[str]:
    """The variable as v_name, and all keywords, functions and references that its value is made from."""
    found: set[str] = set()
    waiting = [f"v_{variable}"]
    while waiting:
        found.add(name := waiting.pop())
        if name.startswith("v_") and (words := state.variables.get(name[2:])):
            if words[0] == "equal":
                waiting += {*re.findall(r"\$|(?<![\w.])[A-Za-z]\w*", " ".join(words[1:]))} - found
            elif words[0] not in _CONSTANT_STYLES:
                found.add(f"a variable of style {words[0]}")
    return found


def value_on_step(session: Session, variable: str, run: Segment, step: int) -> float:
    """The value during that run. A variable that depends on the atoms or on chance is not modelled."""
    state = session.state
    varying_step = any(fix.style == "dt/reset" for fix in state.fixes.values())
    repeatable = _REPEATABLE - ({"dt", "time", "vdisplace", "swiggle", "cwiggle"} if varying_step else set())
    if others := sorted(name for name in names_in(state, variable) - repeatable if not name.startswith("v_")):
        raise NotModelledError(f"variable {variable} depends on {others[0]}, and not on the step alone")
    try:
        return to_float(session.engine.call(expand_on_step, run, step, f"$(v_{variable}:%.17g)"))
    except (LammpsError, InstallationError, ValueError) as error:
        if not session.engine.alive:
            raise
        raise NotModelledError(f"variable {variable} has no value here: {error}") from None


def present_value(session: Session, variable: str) -> float:
    """The value that the last evaluation of the forces saw, or that one made now will see."""
    if variable in session.held_variables:
        return session.held_variables[variable]
    step = session.engine.call(Instance.value, "ntimestep")
    return value_on_step(session, variable, Segment(step, step, step, step), step)


def span_of(command: Command, first: int) -> Segment:
    """The steps of a `run` or `minimize` that began on the step `first`."""
    if command.name == "minimize":
        last = first + int(to_float(command.words[3]))
        return Segment(first, last, first, last)
    last = int(to_float(command.words[1])) + (0 if "upto" in command.words else first)
    start, stop = command.option("start") or str(first), command.option("stop") or str(last)
    return Segment(first, last, int(to_float(start)), int(to_float(stop)))
