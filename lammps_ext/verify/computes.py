"""The computes and fixes of a live simulation against what their classes expect."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.python_force import is_python_force
from lammps_ext.styles.compute.thermodynamic import is_thermodynamic
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.fix.influence import passive_role
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Expected, View
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.python_force import check_python_force
from lammps_ext.verify.report import Check, Report


def compare_expected(view: View, subject: Subject, expected: Expected) -> Check:
    """Read LAMMPS's values, unless they are given, and compare them."""
    reference, rows = np.asarray(expected.values), expected.rows
    lammps = expected.lammps
    if lammps is None:
        lammps = view.output(subject.kind, subject.name, expected.shape)
        rows = rows or (("atom", view.atoms.ids) if expected.shape == "atom" else None)
    lammps = np.asarray(lammps)
    if lammps.size == reference.size:  # LAMMPS gives a single column as a vector
        lammps = lammps.reshape(reference.shape)
    check = subject.compare(
        expected.quantity,
        lammps,
        reference,
        expected.scale,
        tolerance=expected.tolerance,
        rows=rows,
        reason=expected.note,
    )
    return replace(check, reason=expected.cause) if check.status == "differs" and expected.cause else check


def check_computes(view: LiveView, costly: bool | None = None) -> Report:
    """Compare the values that the script's own computes have now: all, or only the `costly` ones or the others.

    A script's costly computes are compared after its runs only, when their values may be there already.
    """
    report = Report()
    for compute in list(view.script.computes.values()):
        if is_thermodynamic(compute):  # `check_thermo_computes` has them
            continue
        if costly in (None, has_trait("compute", compute.style, Trait.COSTLY)):
            report.checks += _checked(view, "compute", compute)
    return report


def check_fixes(view: LiveView) -> Report:
    """Compare the fixes whose reference needs no step, and list those without a reference as unchecked."""
    fixes = [fix for fix in view.script.fixes.values() if not has_action(find_style("fix", fix.style))]
    return Report([check for fix in fixes for check in _checked(view, "fix", fix)])


def _checked(view: LiveView, kind: str, definition: Definition) -> list[Check]:
    session = view.session
    subject = Subject(kind, definition[1], view.atoms.step, session.engine.size, definition.id)
    if is_python_force(session, definition):
        return session.engine.call(check_python_force, subject)
    style = find_style(kind, definition.style)
    try:
        if style is None and kind == "fix" and (role := passive_role(definition.style)):
            raise NotModelledError(f"it only {role}, and changes no force and no motion")
        if not hasattr(style, "expected") or not hasattr(style, "of_script"):
            raise NotModelledError("there is no reference for this style")
        obstacle = make_energy_current(session, again=not session.computes_ready)
        if obstacle and not (session.computes_ready and session.forces_current):
            raise NotModelledError(f"it has no value before a run: {obstacle}")
        return [compare_expected(view, subject, one) for one in style.of_script(definition, view).expected(view)]
    except (NotModelledError, InputError) as error:
        return [subject.verdict("unchecked", str(error))]
