"""Having the energy and the forces of a live simulation current, where that leaves its trajectory alone."""

from __future__ import annotations

import re

from lammps_ext.errors import EvaluationError, LammpsError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import YES
from lammps_ext.session.session import Session
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.traits import Trait


def make_energy_current(session: Session, again: bool = False) -> str:
    """Have the live energy tallied, or with `again` recomputed. Returns the reason if that cannot be done."""
    if session.energy_is_current() and not again:
        return ""
    if style := stateful_style(session):
        return f"with {style}, one more evaluation would disturb the simulation"
    if refusal := session.refuses_evaluation or refused_by_minimizer(session):
        return f"LAMMPS cannot evaluate the forces outside a run ({refusal})"
    try:
        session.evaluate_in_place()
    except LammpsError as error:
        if type(error) is not LammpsError:
            raise
        raise EvaluationError(error.message, "an evaluation of the forces, for the check") from None
    return ""


def stateful_style(session: Session) -> str:
    """A style that one more evaluation of the forces would disturb, if there is one."""
    style = next(iter(session.state.having(Trait.KEEPS_STATE, "pair", "fix")), "")
    return style or _drawing_variable(session) or _averaging_compute(session)


def _averaging_compute(session: Session) -> str:
    """A compute that takes a sample whenever it is read, if the thermo output reads it."""
    state = session.state
    texts = [" ".join(state.latest.get("thermo_style", ()))]
    seen: set[tuple[str, str]] = set()
    while texts:
        for kind, name in set(re.findall(r"\b([cv])_(\w+)", texts.pop())) - seen:
            seen.add((kind, name))
            compute = state.computes.get(name) if kind == "c" else None
            if compute and compute.style == "msd" and "".join(compute.arguments.after("average")) in YES:
                return f"compute {name} msd average yes"
            texts.append(" ".join(compute or state.variables.get(name, ())))
    return ""


def _drawing_variable(session: Session) -> str:
    """A variable that moves on whenever it is read, if the thermo output, a fix or a compute reads it."""
    state = session.state
    readers = [state.latest.get("thermo_style", ()), *state.fixes.values(), *state.computes.values()]
    texts, seen = [" ".join(words) for words in readers], set()
    while texts:
        for name in re.findall(r"\bv_(\w+)", texts.pop()):
            if name in state.variables and name not in seen:
                seen.add(name)
                texts.append(" ".join(state.variables[name]))
                if re.search(r"\b(random|normal|next)\(", texts[-1]):
                    return f"variable {name}"
    return ""


def refused_by_minimizer(session: Session) -> str:
    """A fix that runs, but makes even a minimization of no steps fail, if there is one."""
    for name, (_, style, *words) in session.state.fixes.items():
        style, varying = plain_name(style), any(word.startswith("v_") for word in words[:3])
        if style in ("addforce", "efield", "efield/tip4p") and varying and not {"energy", "potential"} & {*words}:
            return f"fix {name} {style} has a variable force and no energy"
        if style == "setforce" and any(
            word != "NULL" and (word.startswith("v_") or to_float(word)) for word in words[:3]
        ):
            return f"fix {name} {style} sets a force other than zero"
        if style == "pafi":
            return f"fix {name} {style} needs another minimizer"
    return ""
