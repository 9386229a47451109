"""The computes of temperature, energy and pressure against the totals that thermo output is compared with."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.compute.thermodynamic import is_thermodynamic
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.totals import Totals, confirmed_references
from lammps_ext.styles.view import Share
from lammps_ext.verify import thermo
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.computes import compare_expected
from lammps_ext.verify.report import Check, Report

_FRESH = "the value of a fresh evaluation was compared"
_OF_FORCES = ("pe", "pressure")


def check_thermo_computes(view: LiveView) -> Report:
    """It needs the view's shares, and comes after `check_thermo`, whose printed row a fresh evaluation would replace.

    LAMMPS keeps a value for the rest of its step, even if a thermostat or a command then changes the velocities.
    Computes that do not agree are therefore compared once more, after an evaluation that leaves the trajectory alone.
    """
    computes = [compute for compute in view.script.computes.values() if is_thermodynamic(compute)]
    if not computes:
        return Report()
    shares, references = view.shares, confirmed_references(view)
    view = type(view)(view.session, view.start)  # earlier checks may have had the atoms wrapped into the box
    rows: dict[str, list[Check]] = {}
    if readable := [compute for compute in computes if _is_readable(view, compute)]:
        totals = Totals(view, references, {}, {})
        if any(compute.style in _OF_FORCES for compute in readable):
            totals = Totals(view, references, thermo.borrowed_energies(view, references), thermo.held_virials(view))
        rows = {compute.id: _compare(view, compute, totals) for compute in readable}

    if doubted := [one for one in computes if one.id not in rows or any(map(thermo.in_doubt, rows[one.id]))]:
        try:
            view, totals = thermo.fresh_columns(view, references)
        except NotModelledError as error:
            reason = f"LAMMPS holds no value that is known to be current: {error}"
            rows |= {compute.id: [_subject(view, compute).verdict("unchecked", reason)] for compute in doubted}
        else:
            for compute in doubted:
                doubt = _doubt(view, compute, totals, shares, was_read=compute.id in rows)
                rows[compute.id] = [_qualified(view, compute, row, doubt) for row in _compare(view, compute, totals)]
    return Report([row for compute in computes for row in rows[compute.id]])


def _is_readable(view: LiveView, compute: Definition) -> bool:
    """Whether LAMMPS can give the compute's values without another evaluation."""
    session = view.session
    if not (session.computes_ready and session.forces_current):
        return False
    if not session.values_current and any(one.style == "temp/region" for one in view.script.computes.values()):
        return False  # the region that it holds on to may have been deleted
    if compute.style == "pressure" and view.setting("vflag_global") != view.atoms.step:
        return False
    return compute.style not in _OF_FORCES or session.energy_is_current()


def _subject(view: LiveView, compute: Definition) -> Subject:
    return Subject("compute", compute[1], view.atoms.step, view.session.engine.size, compute.id)


def _compare(view: LiveView, compute: Definition, totals: Totals) -> list[Check]:
    subject = _subject(view, compute)
    style: Any = find_style("compute", compute.style)
    try:
        return [compare_expected(view, subject, one) for one in style.of_script(compute, view).expected_from(totals)]
    except (NotModelledError, InputError) as error:
        return [subject.verdict("unchecked", str(error))]


def _doubt(view: LiveView, compute: Definition, totals: Totals, shares: list[Share], was_read: bool) -> str:
    """Why a fresh evaluation may give other values than a run would, or ""."""
    if compute.style in _OF_FORCES:
        for share in (share for share in shares if share.kind == "kspace"):
            if not share.lammps or not math.isclose(share.lammps.energy, totals.energies["kspace"], rel_tol=TOLERANCE):
                return thermo.SPLIT_ANEW
    if compute.style.startswith("temp") and thermo.has_unbuilt_bodies(view):
        return thermo.UNBUILT_BODIES
    temperature = compute.arguments[0] if compute.style == "pressure" else compute.id
    return thermo.WRAPPED if not was_read and thermo.may_have_left_region(view, temperature) else ""


def _qualified(view: LiveView, compute: Definition, row: Check, doubt: str) -> Check:
    """A row of a fresh evaluation."""
    if row.status == "differs" and doubt:
        return _subject(view, compute).verdict("unchecked", doubt, row.quantity)
    return row if row.status == "unchecked" else replace(row, reason="; ".join(filter(None, [row.reason, _FRESH])))
