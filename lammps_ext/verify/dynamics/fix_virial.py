"""The virial of the fixes that add to the pressure. LAMMPS tells only their sum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lammps_ext.styles.fix.influence import may_add_virial
from lammps_ext.styles.fix.state import FIX_VIRIAL, State
from lammps_ext.styles.view import Expected
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.dynamics.verdicts import Watched

_COMPONENTS = ("component", ("xx", "yy", "zz", "xy", "xz", "yz"))


def check_virial(fixes: Sequence[Watched], state: State) -> None:
    """Compare the sum in a step whose forces have just been compared."""
    adding = [watched for watched in fixes if may_add_virial(watched.fix)]
    stated = {one: one.action.virial for one in adding if one.action and one.action.virial is not None}
    lammps = state.readings.get(FIX_VIRIAL)
    if not stated or lammps is None:
        return
    if unknown := [watched.label for watched in adding if watched not in stated]:
        reason = f"LAMMPS tells its virial only together with that of {', '.join(unknown)}"
        for watched in stated:
            subject = Subject("fix", watched.fix[1], state.step, watched.ranks, watched.fix.id)
            watched.worst.setdefault("virial", subject.verdict("unchecked", reason, "virial"))
        return
    scale = float(np.abs(np.concatenate(list(stated.values()))).sum(axis=0).max())
    sums = {watched: terms.sum(axis=0) for watched, terms in stated.items()}
    faults = {one: one.action.virial_fault for one in stated if one.action and one.action.virial_fault}
    expected = Expected(sum(sums.values()), scale, quantity="virial", rows=_COMPONENTS, lammps=lammps)
    without_faulty = replace(expected, values=sum((sums[one] for one in stated if one not in faults), np.zeros(6)))
    for watched in stated:
        check, partners = watched.compared(state.step, expected), [one for one in stated if one is not watched]
        if check.status == "differs" and (rest := watched.compared(state.step, without_faulty)).status == "agrees":
            check = replace(check, reason=faults[watched]) if watched in faults else rest
        elif check.status == "differs" and partners:
            if not watched.differs and any(_has_wrong_forces(one) for one in partners):
                continue
            names = ", ".join(one.label for one in partners)
            check = replace(check, reason=f"it is summed with that of {names}, which may be the cause")
        if "virial" in watched.worst and watched.worst["virial"].status == "unchecked":
            del watched.worst["virial"]
        watched.keep(check)


def _has_wrong_forces(watched: Watched) -> bool:
    return "forces" in watched.worst and watched.worst["forces"].status == "differs"
