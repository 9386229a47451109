"""Running all probes on a live simulation's force styles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import CrashError, InputError, LammpsError, NotModelledError
from lammps_ext.session.session import Session
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes import derivatives, invariance, round_trips
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.report import Check, Report

PROBES: dict[str, invariance.Probe] = {
    "derivative": derivatives.derivative,
    "strain": derivatives.strain,
    "translation": invariance.translation,
    "rotation": invariance.rotation,
    "restart": round_trips.restart,
    "data": round_trips.data,
    "permutation": invariance.permutation,
    "replication": invariance.replication,
    "newton": invariance.newton,
    "/omp": invariance.accelerated("omp"),
    "/opt": invariance.accelerated("opt"),
}
#: After these, the copy is as it was.
_HARMLESS = ("derivative", "strain", "translation", "rotation")


def _excuse(copy: Copy, quantity: str) -> str:
    """Why a difference may be the style's design and no fault."""
    if solver := next(iter(copy.state.having(Trait.SOLVES_CHARGES, "fix")), ""):
        return f"fix {solver} solves for charges only to its own accuracy"
    return copy.inexact if quantity in ("derivative", "strain") else ""


def _probed(copy: Copy, subject: Subject, quantity: str) -> Check:
    try:
        check = PROBES[quantity](copy, subject)
    except CrashError as error:
        return subject.verdict("differs", f"LAMMPS crashes: {error.message}", quantity)
    except (NotModelledError, LammpsError, InputError) as error:
        cause = error.message.splitlines()[0] if isinstance(error, LammpsError) else str(error)
        return subject.verdict("unchecked", f"{quantity} does not apply: {cause}", quantity)
    if check.status == "differs" and check.error is not None and (excuse := _excuse(copy, quantity)):
        return subject.verdict("unchecked", f"{quantity} does not apply: {excuse}", quantity)
    return check


def probe(session: Session) -> Report:
    """Probe the force styles together, on one rank, without fixes and at slightly shaken positions."""
    copy, step = Copy(session), session.engine.call(Instance.value, "ntimestep")
    acting = [copy.styles[kind] for kind in FORCE_KINDS if copy.styles[kind] not in ("none", "zero")]
    subject = Subject("probe", "+".join(dict.fromkeys(acting)) or "none", step, 1)
    return session.engine.once(lambda: _run_all(copy, subject))


def _run_all(copy: Copy, subject: Subject) -> Report:
    report = Report()
    if copy.styles["kspace"] != "none":
        left_out = replace(subject, style=copy.styles["kspace"])
        report.checks.append(
            left_out.verdict("unchecked", "a kspace solver has an accuracy of its own, so it is left out")
        )
    for name in dict.fromkeys(copy.state.having(Trait.ADDS_FORCE, "fix")):
        report.checks.append(replace(subject, style=name).verdict("unchecked", "the forces of fixes are left out"))
    try:
        copy.prepare()
        if not np.isfinite(copy.base.forces).all() or not copy.base.forces.any():
            raise NotModelledError("there are no forces, or they are not finite")
        if invariance.same(copy, subject, "", copy.evaluate()).status == "differs" and not _excuse(copy, ""):
            raise NotModelledError("the forces are random, or depend on their history")
        for quantity in PROBES:
            report.checks.append(_probed(copy, subject, quantity))
            if quantity not in _HARMLESS or report.checks[-1].status != "agrees":
                copy.rebuild()
    except (NotModelledError, LammpsError, InputError) as error:
        cause = error.message.splitlines()[0] if isinstance(error, LammpsError) else str(error)
        report.checks.append(subject.verdict("unchecked", f"no further probe applies: {cause}"))
    finally:
        copy.close()
    return report
