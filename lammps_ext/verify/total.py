"""The force that is integrated against the sum of the shares of the force styles and the fixes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.engine.probe import live_forces
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.observers import observers_in
from lammps_ext.styles.fix.influence import may_push_unseen
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Share
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.fix_shares import FixShares, shares_of_fixes
from lammps_ext.verify.report import Check, Report

BEFORE_FIXES = "forces before fixes"


@dataclass(frozen=True)
class ExpectedForces:
    """The sum of the force `styles`, with the size of its terms and the `slack` of their approximations."""

    styles: Floats
    styles_scale: float
    slack: float
    fixes: FixShares
    notes: list[str]

    @property
    def forces(self) -> Floats:
        return self.styles + self.fixes.added

    @property
    def scale(self) -> float:
        return self.styles_scale + self.fixes.scale

    @property
    def allowance(self) -> float:
        """By how much a component may be off, in force units."""
        return TOLERANCE * self.scale + self.slack


def check_total(view: LiveView, report: Report) -> None:
    """Add the rows of the total force to a report that has those of the view's shares."""
    if not view.shares:
        return
    subject = Subject("total", "force", view.atoms.step, view.session.engine.size)
    faulty = [check.label for check in report.having("differs") if check.quantity == "forces"]
    try:
        if faulty:
            raise NotModelledError(f"the forces of {faulty[0]} differ already")
        checks = _live_checks(view, subject, report)
    except NotModelledError as error:
        checks = [subject.verdict("unchecked", str(error), "forces")]
    if checks[0].status == "differs":
        _distrust_copies(view, report)
    report.checks += checks


def expected_forces(view: LiveView) -> ExpectedForces:
    """What the live simulation should hold. It needs the view's shares."""
    session, terms = view.session, [_term(share) for share in view.shares]
    if all(share.reference is None for share in view.shares):
        raise NotModelledError("no force style has a reference")
    if not session.forces_current and (obstacle := make_energy_current(session)):
        raise NotModelledError(f"there are no forces before a run: {obstacle}")
    styles = sum((term.forces for term in terms), np.zeros((len(view.atoms), 3)))
    fixes = shares_of_fixes(view, styles)
    # Nobody knows beforehand on which step a minimization or a halted run will end, so that step was not observed.
    is_observable = fixes.left_out.any() and len(observers_in(session)) > 1 and not _would_split_anew(view)
    if is_observable and not make_energy_current(session, again=True):
        fixes = shares_of_fixes(view, styles)
    notes = [
        f"the share of {share.kind} {share.name} is LAMMPS's own"
        for share, term in zip(view.shares, terms, strict=True)
        if term is share.lammps
    ]
    scale = sum(term.scales.get("forces", float(np.abs(term.forces).max(initial=0))) for term in terms)
    return ExpectedForces(styles, scale, sum(term.slack.get("forces", 0.0) for term in terms), fixes, notes)


def _would_split_anew(view: LiveView) -> bool:
    """Whether another evaluation may divide the Coulomb sum otherwise than the shares have it, for a changed box."""
    styles = [fix.style for fix in view.session.acting_fixes]
    changes_box = any(style in ("box/relax", "deform") or has_trait("fix", style, Trait.BAROSTATS) for style in styles)
    return changes_box and any(share.kind == "kspace" for share in view.shares)


def _live_checks(view: LiveView, subject: Subject, report: Report) -> list[Check]:
    """The first row is the one that vouches for the force styles."""
    session, expected = view.session, expected_forces(view)
    checks = _compared(view, subject, expected)
    unseen = [fix for fix in session.acting_fixes if may_push_unseen(fix.style)]
    if unseen and any(check.status == "differs" for check in checks) and expected.fixes.first:
        raise NotModelledError(f"every atom may have been pushed by {_named(unseen)} where no observer sees it")
    if checks[0].status == "agrees":
        return checks
    if obstacle := make_energy_current(session, again=True):
        raise NotModelledError(f"the last step's forces may predate the positions, and {obstacle}")
    again = expected_forces(view)
    fresh = _compared(view, subject, again)
    if fresh[0].status != "agrees":
        return fresh
    absent = [fix for fix in expected.fixes.referenced if fix not in again.fixes.referenced]
    if absent and expected.fixes.first is None:
        raise NotModelledError(
            f"the last step's forces differ, which may be their age or the fault of {_named(absent)}; a check of the "
            "script can tell"
        )
    if expected.fixes.first is None or np.array_equal(expected.fixes.first.positions, view.atoms.positions):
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


def _compared(view: LiveView, subject: Subject, expected: ExpectedForces) -> list[Check]:
    fixes, notes, kept = expected.fixes, list(expected.notes), ~expected.fixes.left_out
    if fixes.left_out.all():
        raise NotModelledError(f"every atom may have been pushed by {_named(fixes.unknown)}")

    def compared(quantity: str, lammps: Floats, ours: Floats, scale: float) -> Check:
        tolerance = TOLERANCE + (expected.slack / scale if scale > 0 else 0)
        rows, reason = ("atom", view.atoms.ids[kept]), "; ".join(notes)
        return subject.compare(quantity, lammps[kept], ours[kept], scale, tolerance=tolerance, rows=rows, reason=reason)

    checks = [compared(BEFORE_FIXES, fixes.first.forces, expected.styles, expected.styles_scale)] if fixes.first else []
    if fixes.borrowed:
        notes.append(f"the share of {_named(fixes.borrowed)} is LAMMPS's own")
    if fixes.left_out.any():
        notes.append(f"{fixes.left_out.sum()} of {len(kept)} atoms are left out, for {_named(fixes.unknown)}")
    live = compared("forces", view.session.engine.call(live_forces), expected.forces, expected.scale)
    if live.status == "differs" and fixes.faulty:
        live = replace(live, reason=f"the force of {_named(fixes.faulty)} is not that of its reference")
    return [*checks, live]


def _named(fixes: Sequence[Definition]) -> str:
    return ", ".join(f"fix {fix.id} {fix.style}" for fix in fixes)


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
