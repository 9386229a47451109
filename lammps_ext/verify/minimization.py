"""The energy and the forces that a minimization reports, against those of the state that it ended in."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lammps_ext.engine.probe import live_forces
from lammps_ext.errors import NotModelledError
from lammps_ext.io.minimization import Minimization, parse_minimizations
from lammps_ext.io.numbers import to_float
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.session.findings import Findings
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Session
from lammps_ext.styles import thermal
from lammps_ext.styles.fix.influence import pushed_group
from lammps_ext.styles.recorded import Definition
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.thermo import energy_columns
from lammps_ext.verify.total import ExpectedForces, expected_forces

#: LAMMPS prints the norms with eight digits.
_PRINTED = 5e-8
_ALL_AXES = ("iso", "aniso", "tri")
_PRESSURES = (*_ALL_AXES, "x", "y", "z", "xy", "xz", "yz")


def last_minimization(session: Session) -> Minimization | None:
    """What LAMMPS reported, if the latest command was a minimization."""
    run, recorded = Findings.of(session).last_run
    if run is None or run.command.name != "minimize" or recorded != len(session.history) or not session.forces_current:
        return None
    return next(reversed(parse_minimizations(run.output)), None)


def check_minimization(view: LiveView, reported: Minimization) -> list[Check]:
    """It needs the view's shares."""
    if not view.shares or not len(view.atoms):
        return []
    subject = Subject("total", "minimization", view.atoms.step, view.session.engine.size)
    parts: dict[str, Callable[[LiveView, Subject, Minimization], list[Check]]] = {"energy": _energy, "forces": _norms}
    checks = []
    for quantity, compare in parts.items():
        try:
            found = compare(view, subject, reported)
            if any(check.status == "differs" for check in found):
                _require_same_conditions(view)
            checks += found
        except NotModelledError as error:
            checks.append(subject.verdict("unchecked", str(error), quantity))
    return checks


def _relaxing(view: LiveView) -> list[Definition]:
    return [fix for fix in view.script.fixes.values() if fix.style == "box/relax"]


def _require_same_conditions(view: LiveView) -> None:
    """The check may have evaluated the forces once more since, which need not give what the minimizer had."""
    if view.session.values_current:
        return
    if _relaxing(view) and any(share.kind == "kspace" for share in view.shares):
        raise NotModelledError("LAMMPS has split the Ewald sum anew for the final box")
    for fix in view.script.fixes.values():
        if pushed_group(fix) and any(
            word.startswith("v_") or word == "region" for word in (*fix, *fix.style.split("/"))
        ):
            raise NotModelledError(f"fix {fix.style} {fix.id} may act otherwise outside the minimization")


def _energy(view: LiveView, subject: Subject, reported: Minimization) -> list[Check]:
    columns = energy_columns(view)
    amount = columns.expected("pe")
    if not amount.own:
        raise NotModelledError("no share of the energy has a reference that agrees")
    work = sum(_work(view, fix) for fix in _relaxing(view)) / (len(view.atoms) if columns.is_per_atom else 1)
    note = f"the share of {', '.join(amount.borrowed)} is taken from LAMMPS" if amount.borrowed else ""
    value, scale = amount.value + work, amount.scale + abs(work)
    return [subject.compare("energy", reported.final_energy, value, scale, tolerance=amount.tolerance, reason=note)]


def _work(view: LiveView, fix: Definition) -> float:
    """P (V - V0), which `fix box/relax` adds to the energy that is minimized."""
    targets = {keyword: to_float(word) for keyword in _PRESSURES for word in fix.arguments.after(keyword)}
    if not any(targets.values()):
        return 0.0
    is_hydrostatic = len(targets) == 1 and targets.keys() <= {*_ALL_AXES}
    if not is_hydrostatic or "nreset" in fix.arguments or view.start is None:
        raise NotModelledError(f"the strain energy of fix box/relax {fix.id} is not known")
    start = float(np.prod(np.diag(view.start.box.vectors)[: view.start.box.dimension]))
    return sum(targets.values()) * (thermal.volume(view) - start) / THERMAL_UNITS[view.units].pressure


def _norms(view: LiveView, subject: Subject, reported: Minimization) -> list[Check]:
    if relaxing := _relaxing(view):
        raise NotModelledError(f"the norms include the forces of fix box/relax {relaxing[0].id} on the box")
    if view.script.latest.get("min_style", ("cg",))[0].startswith("spin") or view.per_atom("eradius") is not None:
        raise NotModelledError("the norms include forces on spins or on the radii of electrons")
    expected = expected_forces(view)
    live = view.session.engine.call(live_forces)
    if not np.abs(live - expected.forces)[~expected.fixes.left_out].max(initial=0) <= expected.allowance:
        raise NotModelledError("the total force is not that of the references")
    forces = np.where(expected.fixes.left_out[:, None], live, expected.forces)
    return [
        _norm(subject, "force norm", reported.final_force_norm, float(np.linalg.norm(forces)), forces.size, expected),
        _norm(subject, "largest force", reported.final_force_max, float(np.abs(forces).max()), 1, expected),
    ]


def _norm(subject: Subject, quantity: str, printed: float, norm: float, count: int, forces: ExpectedForces) -> Check:
    """A norm of `count` components. Near a minimum they are what is left of terms that cancel."""
    scale = norm + math.sqrt(count) * forces.scale
    tolerance = (_PRINTED * norm + math.sqrt(count) * forces.allowance) / scale if scale else TOLERANCE
    return subject.compare(quantity, printed, norm, scale, tolerance=tolerance)
