"""The force that is integrated against the sum of the force styles' shares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.probe import live_forces
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.fix.influence import pushed_group
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Share
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Check, Report


def check_total(view: LiveView, report: Report) -> None:
    """Add the row of the total force to a report that has those of the view's shares."""
    if not view.shares:
        return
    subject = Subject("total", "force", view.atoms.step, view.session.engine.size)
    faulty = [check.label for check in report.having("differs") if check.quantity == "forces"]
    try:
        if faulty:
            raise NotModelledError(f"the forces of {faulty[0]} differ already")
        check = _live_check(view, subject, report)
    except NotModelledError as error:
        check = subject.verdict("unchecked", str(error), "forces")
    if check.status == "differs":
        _distrust_copies(view, report)
    report.checks.append(check)


def forces_of_fixes(view: LiveView) -> tuple[Floats, Bools, list[str]]:
    """What the fixes are known to add, the atoms on which they may have acted otherwise, and the fixes that may."""
    pushed, names = np.zeros(len(view.atoms), bool), []
    for fix in view.session.acting_fixes:
        if group := pushed_group(fix):
            pushed |= view.group(group)
            names.append(f"fix {fix.id} {fix.style}")
    return np.zeros((len(view.atoms), 3)), pushed, names


def _live_check(view: LiveView, subject: Subject, report: Report) -> Check:
    session = view.session
    terms = [_term(share) for share in view.shares]
    if all(share.reference is None for share in view.shares):
        raise NotModelledError("no force style has a reference")
    if not session.forces_current and (obstacle := make_energy_current(session)):
        raise NotModelledError(f"there are no forces before a run: {obstacle}")
    check = _compared(view, subject, terms)
    if check.status == "agrees":
        return check
    if obstacle := make_energy_current(session, again=True):
        raise NotModelledError(f"the last step's forces may predate the positions, and {obstacle}")
    fresh = _compared(view, subject, terms)
    if fresh.status == "agrees":
        report.warn(
            "the forces of the last step of a run are not those of the final positions: the neighbour list may have "
            "been out of date (see neigh_modify). A fresh evaluation was compared"
        )
    return fresh


def _term(share: Share) -> Evaluation:
    """A share's part of the sum. That of kspace is LAMMPS's, since its method error has a row of its own."""
    if share.left_out:
        raise NotModelledError(f"the {share.left_out} of {share.kind} {share.name} are not modelled")
    term = share.lammps if share.kind == "kspace" else share.reference or share.lammps
    if term is None:
        raise NotModelledError(f"the share of {share.kind} {share.name} is not known")
    if share.kind == "bond" and has_trait(share.kind, share.name, Trait.BOOKS_PAIR_ENERGY):
        raise NotModelledError(f"the pair forces that bond {share.name} takes off its atoms are not known")
    return term


def _compared(view: LiveView, subject: Subject, terms: list[Evaluation]) -> Check:
    added, pushed, fixes = forces_of_fixes(view)
    if pushed.all():
        raise NotModelledError(f"every atom may have been pushed by {', '.join(fixes)}")
    notes = [
        f"the share of {share.kind} {share.name} is LAMMPS's own"
        for share, term in zip(view.shares, terms, strict=True)
        if term is share.lammps
    ]
    if pushed.any():
        notes.append(f"{pushed.sum()} of {len(pushed)} atoms are left out, for {', '.join(fixes)}")
    scale = sum(term.scales.get("forces", float(np.abs(term.forces).max(initial=0))) for term in terms)
    slack = sum(term.slack.get("forces", 0.0) for term in terms)
    return subject.compare(
        "forces",
        view.session.engine.call(live_forces)[~pushed],
        sum((term.forces for term in terms), added)[~pushed],
        scale,
        tolerance=TOLERANCE + (slack / scale if scale > 0 else 0),
        rows=("atom", view.atoms.ids[~pushed]),
        reason="; ".join(notes),
    )


def _distrust_copies(view: LiveView, report: Report) -> None:
    """The scratch copies do not add up to the live simulation, so they vouch for nothing."""
    kinds = {share.kind for share in view.shares}
    reason = "it was taken from a scratch copy, and the live total force differs"
    report.checks[:] = [
        replace(check, status="unchecked", reason=reason)
        if check.kind in kinds and check.status == "agrees" and check.quantity in ("energy/atom", "forces", "virial")
        else check
        for check in report.checks
    ]
    view.shares[:] = [replace(share, reference=None, lammps=None) for share in view.shares]
