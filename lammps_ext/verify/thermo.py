"""The last row of thermo output against the references."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import live_energy
from lammps_ext.engine.thermo_row import last_row
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.switches import YES
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.fix_virial import FIX_PRESSURE
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles import thermal
from lammps_ext.styles.totals import KINDS, TENSOR, confirmed_references
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Check, Report
from lammps_ext.verify.thermo_columns import Columns

_KEYWORDS = {
    "Temp": "temp",
    "KinEng": "ke",
    "PotEng": "pe",
    "TotEng": "etotal",
    "Enthalpy": "enthalpy",
    "Press": "press",
    "E_vdwl": "evdwl",
    "E_coul": "ecoul",
    "E_pair": "epair",
    "E_long": "elong",
    "E_tail": "etail",
    "E_mol": "emol",
    "E_bond": "ebond",
    "E_angle": "eangle",
    "E_dihed": "edihed",
    "E_impro": "eimp",
    "Volume": "vol",
    "Area": "vol",
    "Density": "density",
    **{keyword.capitalize(): keyword for keyword in TENSOR},
}
_KINETIC = ("temp", "ke")
_WITHOUT_FORCES = (*_KINETIC, "vol", "density")
SPLIT_ANEW = "a fresh evaluation was needed, for which LAMMPS split the Ewald sum anew"
UNBUILT_BODIES = "fix rigid/small finds its bodies only as a run begins"
WRAPPED = "a fresh evaluation was needed, during which atoms may have been in the region by another image"
_FRESH = "the row of a fresh evaluation was compared"


def check_thermo(view: LiveView) -> Report:
    """Compare the columns that LAMMPS printed last. It needs the view's shares.

    A row may be older than the state, or hold a virial that LAMMPS tells only if it is asked beforehand. Columns that
    do not agree are therefore compared once more, after an evaluation that leaves the trajectory alone.
    """
    report, session = Report(), view.session
    if not len(view.atoms) or not view.shares or not np.isfinite(view.atoms.positions).all():
        return report
    references = confirmed_references(view)
    held: dict[str, Check] = {}
    energies: dict[str, float] = {}
    try:
        make_energy_current(session)
        if session.energy_is_current():
            energies = borrowed_energies(view, references)
        if energies and session.computes_ready:
            held = _compare_row(view, Columns(view, references, energies, held_virials(view)))
        if not held or any(in_doubt(check) for check in held.values()):
            fresh = _compare_afresh(view, references, energies)
            _warn_of_stale_count(view, held, fresh, report)
            held = fresh | {keyword: check for keyword, check in held.items() if check.status == "agrees"}
    except NotModelledError as error:
        subject, reason = _subject(view), f"the last row cannot be accounted for: {error}"
        doubted = {k: subject.verdict("unchecked", reason, k) for k, check in held.items() if in_doubt(check)}
        held = held | doubted or {"all": subject.verdict("unchecked", reason)}
    report.checks += held.values()
    return report


def energy_columns(view: LiveView) -> Columns:
    """What the columns of energies should be now. It needs the view's shares."""
    if obstacle := make_energy_current(view.session):
        raise NotModelledError(obstacle)
    references = confirmed_references(view)
    return Columns(view, references, borrowed_energies(view, references), {})


def held_virials(view: LiveView) -> dict[str, Floats]:
    """The virials that LAMMPS can tell without another evaluation."""
    virials = {share.kind: share.lammps.virial for share in view.shares if share.kind == "kspace" and share.lammps}
    return virials | {"fix": _fix_virial(view)}


def _fix_virial(view: LiveView) -> Floats:
    """That of the last evaluation if constraints had it kept, and else none."""
    kept = view.session.engine.call(Instance.has, "compute", FIX_PRESSURE)
    if not kept or view.setting("vflag_global") != view.atoms.step:
        return np.zeros(6)
    unit = THERMAL_UNITS[view.units].pressure / thermal.volume(view)
    return np.asarray(view.output("compute", FIX_PRESSURE, "vector") / unit)


def _subject(view: LiveView) -> Subject:
    return Subject("thermo", "output", view.atoms.step, view.session.engine.size)


def in_doubt(check: Check) -> bool:
    return check.status == "differs" or check.reason.endswith(" virial")


def borrowed_energies(view: LiveView, references: dict[str, list[Evaluation]]) -> dict[str, float]:
    return {kind: view.session.engine.call(live_energy, f"pe {kind}") for kind in KINDS if kind not in references}


def _compare_row(view: LiveView, columns: Columns, note: str = "") -> dict[str, Check]:
    subject, checks = _subject(view), {}
    renamed = {word for words in view.script.kept.get("thermo_modify", []) if "colname" in words for word in words}
    keywords = {heading: keyword for heading, keyword in _KEYWORDS.items() if heading not in renamed}
    for keyword, printed in view.session.engine.call(last_row, keywords).items():
        try:
            amount = columns.expected(keyword)
            amount.require_own()
        except NotModelledError as error:
            checks[keyword] = subject.verdict("unchecked", str(error), keyword)
            continue
        if amount.own or printed:
            check = subject.compare(keyword, printed, amount.value, amount.scale, tolerance=amount.tolerance)
            checks[keyword] = replace(check, reason="; ".join(filter(None, [check.reason, amount.note, note])))
    return checks


def _evaluate_virials(view: LiveView, kinds: list[str]) -> dict[str, Floats]:
    """Evaluate the forces once more, and return the virial of each kind."""
    session, names = view.session, {kind: f"lammps_ext_virial_{kind}" for kind in kinds}
    session.unrecorded(*(f"compute {name} all pressure NULL {kind}" for kind, name in names.items()))
    try:
        if obstacle := make_energy_current(session, again=True):
            raise NotModelledError(obstacle)
        return {kind: np.asarray(view.output("compute", name, "vector")) for kind, name in names.items()}
    finally:
        if session.engine.alive:
            session.engine.call(Instance.commands, [f"uncompute {name}" for name in names.values()])


def fresh_columns(view: LiveView, references: dict[str, list[Evaluation]]) -> tuple[LiveView, Columns]:
    """Evaluate the forces once more. The view is new too: a shrink-wrapped box or a dynamic group may have changed."""
    pressures = _evaluate_virials(view, [kind for kind in KINDS if kind not in references])
    view = type(view)(view.session, view.start)
    unit = THERMAL_UNITS[view.units].pressure / thermal.volume(view)
    virials = {kind: tensor / unit for kind, tensor in pressures.items()}
    return view, Columns(view, references, borrowed_energies(view, references), virials)


def may_have_left_region(view: LiveView, temperature: str) -> bool:
    """Whether wrapping moves an atom in or out of the region of a `temp/region`.

    A fresh evaluation wraps the atoms of a triclinic box, and they are put back afterwards.
    """
    compute = view.script.computes.get(temperature)
    if not compute or compute.style != "temp/region" or not view.session.engine.call(Instance.setting, "triclinic"):
        return False
    try:
        region = view.region(compute.arguments[0])
    except NotModelledError:
        return False  # the temperature is unchecked anyway
    wrapped, _ = view.atoms.box.wrap(view.atoms.positions)
    return bool((region.contains(view.atoms.positions) != region.contains(wrapped)).any())


def _compare_afresh(
    view: LiveView, references: dict[str, list[Evaluation]], before: dict[str, float]
) -> dict[str, Check]:
    view, columns = fresh_columns(view, references)
    checks = _compare_row(view, columns, _FRESH)

    doubts: dict[str, str] = {}
    if "kspace" in before and not math.isclose(before["kspace"], columns.energies["kspace"], rel_tol=TOLERANCE):
        doubts |= {keyword: SPLIT_ANEW for keyword in checks if keyword not in _WITHOUT_FORCES}
    if has_unbuilt_bodies(view):
        doubts |= dict.fromkeys(_KINETIC, UNBUILT_BODIES)
    if may_have_left_region(view, columns.modified("temp")):
        doubts |= dict.fromkeys((*_KINETIC, "etotal", "enthalpy", "press", *TENSOR), WRAPPED)
    for keyword in doubts.keys() & checks.keys():
        if checks[keyword].status == "differs":
            checks[keyword] = _subject(view).verdict("unchecked", doubts[keyword], keyword)
    return checks


def has_unbuilt_bodies(view: LiveView) -> bool:
    """Whether there is a `fix rigid/small` that may not have been through a run."""
    fixes = [fix for fix in view.script.fixes.values() if fix.style.startswith("rigid") and "small" in fix.style]
    return any(fix.step >= view.atoms.step or {"minimize", "reset_timestep"} & {*view.script.latest} for fix in fixes)


def _warn_of_stale_count(view: LiveView, held: dict[str, Check], fresh: dict[str, Check], report: Report) -> None:
    """A fresh evaluation counts the atoms anew, which a run does only if it is told to."""
    if view.start is None or len(view.start) == len(view.atoms) or "temp" not in held.keys() & fresh.keys():
        return
    told = any(word in YES for w in view.script.kept.get("compute_modify", []) for word in w.after("dynamic/dof"))
    if (held["temp"].status, fresh["temp"].status) == ("differs", "agrees") and not told:
        report.warn(
            "the number of atoms changed during a run, whose printed temperature kept the old degrees of freedom; "
            "see 'compute_modify dynamic/dof yes'"
        )
