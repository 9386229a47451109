"""Every force style of a live simulation against its reference."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any, cast

import numpy as np

from lammps_ext.engine.atoms import special_lists
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import live_energy
from lammps_ext.errors import InputError, KnownFaultError, LammpsError, LammpsWarning, NotModelledError
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot
from lammps_ext.reference.evaluation import QUANTITIES, TOLERANCE, Evaluation
from lammps_ext.reference.force_settings import ForceSettings, special_shells
from lammps_ext.reference.sharing import shared_reference
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.forcefield import (
    force_settings,
    live_sub_styles,
)
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Session
from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import KNOWN_FAULT, Share
from lammps_ext.verify.compare import VIRIAL_COMPONENTS, Subject
from lammps_ext.verify.computes import compare_expected
from lammps_ext.verify.isolate import isolated
from lammps_ext.verify.report import Check, Report
from lammps_ext.verify.setting_faults import setting_fault

_OTHER_STATE = "it was taken from a scratch copy, whose energy is not that of the live simulation"
_LOST_TAIL = (
    "'pair_modify pair STYLE tail no' switches off the tail correction of every sub-style; give the command with "
    "'tail yes' last"
)


def check_forces(view: LiveView) -> Report:
    """Compare energy, per-atom energy, forces and virial of each style, and list the others as unchecked.

    Each style's share is added to the view.
    """
    report, session, atoms = Report(), view.session, view.atoms
    for kind in FORCE_KINDS:
        if kind != "pair" and not session.engine.call(Instance.value, f"n{kind}s"):
            continue
        for part in live_sub_styles(session, kind):
            subject = Subject(kind, part.name, atoms.step, session.engine.size)
            if plain_name(part.name) == "zero":
                continue
            view.shares.append(Share(kind, part.name, sub_style=part))
            try:
                report.checks += _check_part(view, part, subject, report)
            except KnownFaultError as fault:
                report.checks.append(subject.verdict("differs", str(fault), "coefficients"))
            except (NotModelledError, InputError) as error:
                report.checks.append(subject.verdict("unchecked", str(error)))
    return report


def _check_part(view: LiveView, part: SubStyle, subject: Subject, report: Report) -> list[Check]:
    session, atoms = view.session, view.atoms
    find_style(part.kind, part.name)  # loads other packages' styles here, where their warnings are heard
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LammpsWarning)  # the session gave these when it met the commands
        interaction = part.interaction()
    if not np.isfinite(atoms.positions).all():
        return [subject.verdict("differs", "LAMMPS has positions that are NaN or infinite", "positions")]
    obstacle = make_energy_current(session) or _booked_together(session, part)
    around = force_settings(session, atoms, part)
    view.shares[-1] = replace(view.shares[-1], settings=around)
    around = replace(around, atom_virials=view.atom_virials)
    reference = shared_reference(session.engine.shared, interaction, atoms, around).scaled(around.scale)
    factor = [f"hybrid/scaled multiplies it by {around.scale:g}"] if part.factor else []
    reference = replace(reference, notes=(*reference.notes, *session.state.sources.get(part.kind, ()), *factor))
    for message in reference.warnings:
        report.warn(message)
    alone = part
    if isinstance(interaction, PairStyle) and interaction.left_out:
        alone = interaction.conservative(part)
        note = f"this is the conservative part: {interaction.left_out} are left out, and not checked"
        reference = replace(reference, notes=(*reference.notes, note))
        view.shares[-1] = replace(view.shares[-1], left_out=interaction.left_out)
    try:
        lammps = isolated(session, atoms, alone, around)
    except LammpsError as error:
        if not session.engine.alive:
            raise
        raise NotModelledError(f"LAMMPS cannot run this style alone: {error.message.splitlines()[0]}") from None
    if not view.shares[-1].left_out:
        view.shares[-1] = replace(view.shares[-1], reference=reference, lammps=lammps)
    checks = [compare_quantity(subject, name, lammps.quantity(name), reference) for name in QUANTITIES]
    if obstacle:
        checks[0] = replace(checks[0], reason=f"the energy is that of a scratch copy: {obstacle}")
    else:
        scratch, checks[0] = checks[0], _live_check(session, part, subject, reference, checks[0], report, around.scale)
        if checks[0].status == "differs" and force_settings(session, atoms, part).g_ewald != around.g_ewald:
            # A fix has changed the box since the last set-up, and the fresh evaluation split the Ewald sum anew.
            return _check_part(view, part, subject, report)
        if scratch.status == "agrees" and checks[0].status != "agrees":
            checks[1:] = [
                subject.verdict("unchecked", _OTHER_STATE, c.quantity) if c.status == "agrees" else c
                for c in checks[1:]
            ]
            view.shares[-1] = replace(view.shares[-1], reference=None, lammps=None)
        has_tail = getattr(interaction, "tail", False) and reference.unbooked_energy and scratch.status == "agrees"
        if part.hybrid and has_tail and _tail_is_off(session):
            checks.append(subject.verdict("differs", f"{KNOWN_FAULT}{_LOST_TAIL}", "tail"))
        if isinstance(interaction, ByType):
            further = interaction.styles[0][1].also_expected(interaction, view)
            checks += [compare_expected(view, subject, expected) for expected in further]
    differs = any(check.status == "differs" for check in checks)
    style = interaction.styles[0][1] if isinstance(interaction, ByType) else interaction
    if differs and (fault := getattr(style, "fault", "")):
        faulty = session.engine.once(
            lambda: cast(Any, interaction).reference(atoms, around, faulty=True).scaled(around.scale)
        )
        if not _differing(subject, lammps, faulty):
            explained = _differing(subject, lammps, reference)
            return [
                replace(c, reason=f"{KNOWN_FAULT}{fault}") if c.status == "differs" and c.quantity in explained else c
                for c in checks
            ]
    if differs and part.kind == "pair" and (fault := setting_fault(view, around, lammps, reference)):
        return [replace(c, reason=f"{KNOWN_FAULT}{fault}") if c.status == "differs" else c for c in checks]
    if differs and (doubt := _doubt(session, atoms, reference, around, part)):
        view.shares[-1] = replace(view.shares[-1], reference=None, lammps=None)
        checks = [subject.verdict("unchecked", doubt, c.quantity) if c.status == "differs" else c for c in checks]
    return checks


def _differing(subject: Subject, lammps: Evaluation, reference: Evaluation) -> list[str]:
    """The quantities that do not agree."""
    checks = [compare_quantity(subject, name, lammps.quantity(name), reference) for name in QUANTITIES]
    return [check.quantity for check in checks if check.status != "agrees"]


def _tail_is_off(session: Session) -> bool:
    """Whether the live simulation has no tail correction at all. Its energy must be current."""
    return float(session.engine.call(Instance.expand, "$(etail)")) == 0


def _booked_together(session: Session, part: SubStyle) -> str:
    """Why the live pair energy is not that of the pair style alone."""
    for kind in TERM_SIZES if part.kind == "pair" and not part.hybrid else ():
        for name in session.state.having(Trait.BOOKS_PAIR_ENERGY, kind):
            return f"{kind} {name} adds to the live pair energy"
    return ""


def compare_quantity(subject: Subject, name: str, lammps: object, reference: Evaluation) -> Check:
    """One quantity against a reference, allowing for the approximations that the reference names."""
    scale = reference.scales[name]
    rows = {"virial": ("component", VIRIAL_COMPONENTS), "energy": None}.get(name, ("atom", reference.ids))
    check = subject.compare(
        name,
        np.asarray(lammps),
        reference.quantity(name),
        scale,
        tolerance=TOLERANCE + (reference.slack[name] / scale if scale > 0 else 0),
        rows=rows,
    )
    return replace(check, reason="; ".join(reference.notes)) if check.status == "agrees" else check


def _live_check(
    session: Session,
    part: SubStyle,
    subject: Subject,
    reference: Evaluation,
    scratch: Check,
    report: Report,
    scale: float,
) -> Check:
    """The energy of the live simulation, which shows state that the commands do not."""
    if part.hybrid or part.kind != "pair":
        reference = replace(reference, energy=reference.energy - reference.unbooked_energy)

    def compared() -> Check:
        compute, index = f"pe {part.kind}", None
        if part.hybrid and part.kind == "pair":
            compute = f"pair {part.name} {part.repeat or ''}"
        elif part.hybrid:
            compute, index = part.kind, part.position
        unscaled = session.engine.call(live_energy, compute, index)  # the total force shows the live factor
        return compare_quantity(subject, "energy", scale * unscaled, reference)

    check = compared()
    if check.status == "agrees" or scratch.status == "differs":
        return check
    if obstacle := make_energy_current(session, again=True):
        return subject.verdict(
            "unchecked", f"the last step's energy may predate the positions, and {obstacle}", "energy"
        )
    fresh = compared()
    if fresh.status == "agrees":
        report.warn(
            f"{check.label}: the energy that LAMMPS tallied on the last step of a run is not that of the final "
            "positions. Either its neighbour list was out of date (see neigh_modify), or a fix moved atoms after "
            "the forces were computed. A fresh evaluation was compared"
        )
        return fresh
    if session.state.forces[part.kind].inherits:
        reason = "the restart file seems to hold settings that the script does not give; say 'pair_style none' first"
        return subject.verdict("unchecked", reason, "energy")
    cause = "a fresh instance given the same commands agrees, so the live simulation's state is not what they say"
    fault = find_style(part.kind, part.name).restart_fault if "read_restart" in session.state.latest else ""
    return replace(fresh, reason=fault or cause)


def _doubt(session: Session, atoms: Snapshot, reference: Evaluation, around: ForceSettings, part: SubStyle) -> str:
    """Why a difference may be no one's fault."""
    if reference.borderline:
        return "some terms lie exactly on their cutoff or threshold, or so near a straight line that rounding decides"
    if part.kind == "pair" and len(atoms.bonds):
        derived = special_shells(atoms, around)
        weights = zip(around.special_lj, around.special_coul, strict=True)
        for ours, theirs, weight in zip(derived, session.engine.call(special_lists), weights, strict=True):
            if weight != (1, 1) and not np.array_equal(atoms.ids[ours], theirs):
                return "LAMMPS's special lists do not follow from its bonds (delete_bonds without 'special', say)"
    return ""
