"""The energy of a run's last step, where `fix adapt` had values in force that are gone once the run is over."""

from __future__ import annotations

import re
from dataclasses import replace

from lammps_ext.engine.probe import live_energy
from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.switches import NO, YES
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.reference.sharing import shared_reference
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.forcefield import force_settings, splitting, sub_styles_of
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.varying import LastStep
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import StyleCommands
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Check, Report

#: Fixes that move no atom and change no charge between a step's forces and its end.
_LEAVE_ATOMS = re.compile(
    r"adapt(/fep)?|n(ve|vt|pt|ph)(/\w+)?|temp/\w+|langevin|ave/.*|print|halt|momentum|enforce2d|shake|rigid.*"
    r"|(add|set|ave)force|wall/\w+|spring.*|viscous|gravity|efield|property/atom"
)


def check_last_step(view: LiveView) -> Report:
    """Compare those energies, and leave the forces to be evaluated with the values that are in force now."""
    session, report = view.session, Report()
    last = session.feature(LastStep)
    if not last.is_undone:
        return report
    last.is_undone = False
    subject = Subject("fix", "adapt", view.atoms.step, session.engine.size)
    if session.values_current and session.energy_is_current():
        for kind in [*last.forces, *(["kspace"] if last.kspace is not None else [])]:
            try:
                if last.charges_are_undone:
                    raise NotModelledError("the charges of the last step have been reset")
                if last.kspace is not None and kind == "kspace":
                    check = _kspace(view, subject, last.kspace)
                else:
                    check = _coefficients(view, subject, last.forces[kind])
                if check.status == "differs" and (doubt := _doubt(view)):
                    raise NotModelledError(f"the last step's energy may predate the positions: {doubt}")
            except (NotModelledError, InputError) as error:
                check = subject.verdict("unchecked", str(error), f"{kind} energy")
            report.checks.append(check)
    session.forces_current = False
    return report


def _coefficients(view: LiveView, subject: Subject, declared: StyleCommands) -> Check:
    session, kind = view.session, declared.kind
    if view.script.having(Trait.BOOKS_PAIR_ENERGY, "bond", "angle", "dihedral", "improper") and kind == "pair":
        raise NotModelledError("a bonded style adds to the live pair energy")
    energy = scale = slack = 0.0
    for part in (part for part in sub_styles_of(session, declared) if plain_name(part.name) != "zero"):
        around = force_settings(session, view.atoms, part)
        reference = shared_reference(session.engine.shared, part.interaction(), view.atoms, around).scaled(around.scale)
        if reference.borderline:
            raise NotModelledError("some terms lie exactly on their cutoff, where rounding decides")
        energy += reference.energy - (0 if kind == "pair" else reference.unbooked_energy)
        scale, slack = scale + reference.scales["energy"], slack + reference.slack["energy"]
    live = session.engine.call(live_energy, f"pe {kind}")
    check = subject.compare(
        f"{kind} energy", live, energy, scale, tolerance=TOLERANCE + (slack / scale if scale else 0)
    )
    return replace(check, reason="with the coefficients of the last step, before they were reset")


def _kspace(view: LiveView, subject: Subject, factor: float) -> Check:
    session = view.session
    live, before = session.engine.call(live_energy, "pe kspace"), splitting(session, 1.0)
    if obstacle := make_energy_current(session, again=True):
        raise NotModelledError(obstacle)
    if splitting(session, 1.0) != before or any(re.match("np[th]|rigid/np", fix.style) for fix in session.acting_fixes):
        raise NotModelledError("a fresh evaluation was needed, for which LAMMPS split the Ewald sum anew")
    expected = factor * session.engine.call(live_energy, "pe kspace")
    check = subject.compare("kspace energy", live, expected, abs(expected), tolerance=TOLERANCE + 3 * before[1])
    return replace(check, reason=f"the last step's energy against {factor:g} times that of the unscaled style")


def _doubt(view: LiveView) -> str:
    if fix := next((fix for fix in view.session.acting_fixes if not _LEAVE_ATOMS.fullmatch(fix.style)), None):
        return f"fix {fix.id} {fix.style} may have moved atoms"
    given = view.script.kept.get("neigh_modify", [])
    unwatched = any({*words.after("check")} & {*NO} or {*words.after("once")} & {*YES} for words in given)
    return "the neighbour list may have been out of date" if unwatched or view.neighbour_builds()[1] else ""
