"""Molecule templates: what LAMMPS inserts against the Python model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.molecules import TEMPLATE, created, deposited
from lammps_ext.errors import LammpsError
from lammps_ext.model.arrays import norms
from lammps_ext.model.box import Box
from lammps_ext.model.command import render
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot
from lammps_ext.session.insertion_faults import IMPROPER_OFFSET, SHARED_IDS, offsets_impropers_wrongly
from lammps_ext.session.rigid_faults import rigid_faults, used_as_rigid
from lammps_ext.session.session import Session
from lammps_ext.session.templates import label_numbers, region_command
from lammps_ext.session.workarounds.molecule import Molecules
from lammps_ext.styles.template import Entry, Needs
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Check, Report

#: LAMMPS sets a principal moment to zero below this fraction of the largest.
_ZERO_MOMENT = 1e-7
_IMPROPER_REASON = f"{IMPROPER_OFFSET}: use a native file, as 'lammps-ext run' does"


def check_templates(session: Session, names: Iterable[str]) -> Report:
    """Insert each molecule of these templates in a scratch instance, and compare it with its model."""
    report, step = Report(), session.engine.call(Instance.value, "ntimestep")
    for name in names:
        listed = session.templates[name]
        if not listed:
            subject = Subject("template", "molecule", step, session.engine.size, name)
            report.checks.append(subject.verdict("unchecked", "LAMMPS accepts it, but no model could be made of it"))
        for number, (path, entry) in enumerate(listed, 1):
            subject = Subject(
                "template", "molecule", step, session.engine.size, name + f"[{number}]" * (len(listed) > 1)
            )
            try:
                report.extend(_explained(session, name, path, entry, _check_entry(session, subject, path, entry)))
            except LammpsError as error:
                if not session.engine.alive:
                    raise
                if offsets_impropers_wrongly(session, path, entry):
                    report.checks.append(subject.verdict("differs", _IMPROPER_REASON, "impropers"))
                report.checks.append(
                    subject.verdict("unchecked", f"LAMMPS cannot insert it: {error.message.splitlines()[0]}")
                )
    return report


def check_molecule_ids(session: Session, atoms: Snapshot) -> list[Check]:
    """The insertions whose molecules share IDs, unless later commands have given them others."""
    checks = []
    for layer in session.layers:
        for wrong in layer.shared_ids if isinstance(layer, Molecules) else ():
            if wrong.persists(atoms):
                subject = Subject("template", "molecule", atoms.step, session.engine.size, wrong.template)
                reason = f"{SHARED_IDS}: {wrong}; 'lammps-ext run' mends that, or create the atoms on one rank"
                checks.append(subject.verdict("differs", reason, "molecule IDs"))
    return checks


def _explained(session: Session, name: str, path: Path, entry: Entry, checks: list[Check]) -> Report:
    """Name the cause of a known fault. One of rigid bodies is a difference only once a fix makes such bodies."""
    report = Report()
    for check in checks:
        impropers = check.status == "differs" and check.quantity == "impropers"
        if impropers and offsets_impropers_wrongly(session, path, entry):
            check = replace(check, reason=_IMPROPER_REASON)
        rigid = check.status == "differs" and check.quantity in ("mass", "com", "inertia")
        if rigid and (cause := "; ".join(rigid_faults(session, entry.molecule))):
            check = replace(check, reason=cause)
            if not used_as_rigid(session, name):
                check = replace(
                    check, status="unchecked", worst=None, reason=f"it would be wrong as a rigid body: {cause}"
                )
                report.warn(check.reason)
        report.checks.append(check)
    return report


def _check_entry(session: Session, subject: Subject, path: Path, entry: Entry) -> list[Check]:
    needs = Needs.of([entry], label_numbers(session))
    model = entry.applied(needs.labels)
    if model.coords is None or model.types is None:
        return [subject.verdict("unchecked", "a molecule without Coords and Types cannot be inserted")]
    middle = model.coords.mean(axis=0)
    sizes = [norms(model.coords - middle).max(), 0 if model.diameters is None else model.diameters.max()]
    sizes += [0 if model.com is None else np.linalg.norm(model.com - middle)]
    sizes += [0 if model.mass is None else np.linalg.norm(middle)]  # a stated mass can move LAMMPS's centre
    reach = 3 * float(sum(sizes)) or 1.0
    type_masses = {number: 1 + number / 8 for number in range(1, needs.type_counts["atom"] + 1)}
    commands = [
        *_setting(session, needs, model, reach, type_masses),
        render("molecule", TEMPLATE, path, *entry.keywords()),
    ]
    checks = _compare_atoms(session, subject, model, commands)
    if model.body is not None:
        checks.append(subject.verdict("unchecked", "the parameters of a body particle cannot be read back", "body"))
    elif model.natoms > 1 and (model.molecules is None or np.ptp(model.molecules) == 0):
        checks += _compare_rigid(session, subject, model, commands, reach, type_masses)
    return checks


def _setting(session: Session, needs: Needs, model: Molecule, reach: float, type_masses: dict[int, float]) -> list[str]:
    """An empty box that has a place for everything in the molecule."""
    styles = ["full", *(word for word in needs.atom_style.split() if word in ("sphere", "dipole"))]
    dimension = 3
    if model.body is not None:
        live = session.state.latest.get("atom_style", ())
        start = live.index("body") if "body" in live else len(live)
        styles += live[start : start + 4]
        dimension = session.engine.call(Instance.setting, "dimension")
    newton = "on" if session.engine.call(Instance.setting, "newton_bond") else "off"
    lines = [
        render("units", model.units or session.state.units),
        f"dimension {dimension}",
        f"newton on {newton}",
        render("atom_style", *["hybrid"] * (len(styles) > 1), *styles),
        "atom_modify sort 0 0",
        region_command("box", Box([-3 * reach] * 3, [3.1 * reach] * 3)),
        *needs.create_box("box"),
    ]
    return lines + [render("mass", number, mass) for number, mass in type_masses.items()]


def _same_rows(subject: Subject, quantity: str, lammps: Iterable[Any], reference: Iterable[Any]) -> Check:
    """Two collections of rows, in any order. The error is the share of rows that only one of them has."""
    theirs, ours = Counter(map(tuple, lammps)), Counter(map(tuple, reference))
    extra, missing = theirs - ours, ours - theirs
    check = subject.compare(quantity, extra.total() + missing.total(), 0, max(ours.total(), 1), tolerance=0)
    worst = {
        side: list(min(rows)) for side, rows in [("only in LAMMPS", extra), ("only in the model", missing)] if rows
    }
    return replace(check, lammps=None, reference=None, worst=worst or None)


def _compare_atoms(session: Session, subject: Subject, model: Molecule, commands: list[str]) -> list[Check]:
    assert model.coords is not None
    atoms, special = session.engine.call(created, commands)
    expected: dict[str, tuple[Any, Any]] = {
        "coords": (atoms.unwrapped, model.coords - model.coords.mean(axis=0)),
        "types": (atoms.types, model.types),
        "molecules": (atoms.molecules, model.molecules),
        "charges": (atoms.charges, model.charges),
        "diameters": (atoms.diameters, model.diameters),
        "dipoles": (atoms.dipoles, model.dipoles),
        "masses": (
            atoms.atom_masses,
            None if model.masses is None and model.diameters is None else model.atom_masses(),
        ),
    }
    checks = [
        subject.compare(
            name,
            theirs,
            ours,
            float(np.abs(model.coords if name == "coords" else ours).max()),
            rows=("atom", atoms.ids),
        )
        for name, (theirs, ours) in expected.items()
        if ours is not None
    ]
    for kind in TERM_SIZES:
        if model.terms(kind):
            rows = [atoms.terms(kind).tolist(), model.terms(kind)]
            if kind == "bond":  # with newton off, LAMMPS does not keep a bond's direction
                rows = [[(name, *sorted(ends)) for name, *ends in side] for side in rows]
            checks.append(_same_rows(subject, f"{kind}s", *rows))
    if model.bonds or model.special:
        theirs = [(level, *pair) for level, pairs in enumerate(special, 1) for pair in pairs.tolist()]
        lists = enumerate(model.special_lists(), 1)
        ours = [
            (level, atom, other) for atom, levels in lists for level, others in enumerate(levels, 1) for other in others
        ]
        checks.append(_same_rows(subject, "special", theirs, ours))
    return checks


def _compare_rigid(
    session: Session,
    subject: Subject,
    model: Molecule,
    commands: list[str],
    reach: float,
    type_masses: dict[int, float],
) -> list[Check]:
    """LAMMPS turns the body at random, so the centre and the tensor are compared as the atoms see them."""
    from scipy.spatial.transform import Rotation

    assert model.coords is not None
    atoms, (body,) = session.engine.call(deposited, commands, reach)
    mass, com, inertia = model.mass_properties(type_masses)
    theirs, ours = atoms.unwrapped - body[1:4], model.coords - com
    axes = Rotation.from_quat(body[[8, 9, 10, 7]]).as_matrix()
    moments, size = np.linalg.eigvalsh(inertia), float(np.abs(model.coords).max() + norms(ours).max())
    largest = float(np.abs(moments).max())
    tolerance = 2 * _ZERO_MOMENT if 0 < abs(moments[0]) < _ZERO_MOMENT * largest else 1e-10
    along = [np.sum((theirs @ axes) ** 2 * body[4:7], axis=1), np.sum(ours @ inertia * ours, axis=1)]
    longest = float(norms(ours).max()) ** 2 or 1.0
    return [
        subject.compare("mass", body[0], mass, mass),
        subject.compare("com", norms(theirs), norms(ours), size, rows=("atom", atoms.ids)),
        subject.compare(
            "inertia",
            [*np.sort(body[4:7]), *along[0] / longest],
            [*moments, *along[1] / longest],
            largest,
            tolerance=tolerance,
            rows=("moment", ["smallest", "middle", "largest", *(f"about the line to atom {n}" for n in atoms.ids)]),
        ),
    ]
