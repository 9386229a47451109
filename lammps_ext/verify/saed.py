"""compute saed in a live simulation against the direct sum."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.errors import LammpsWarning
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import saed as plain
from lammps_ext.session.evaluate import members
from lammps_ext.session.remedies.saed import live_saed
from lammps_ext.session.session import Session
from lammps_ext.styles.declaration import Words
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import make_energy_current
from lammps_ext.verify.report import Report

#: The direct sum is taken over at most about this many atoms times nodes.
BUDGET = 30_000_000
#: As a fraction of the strongest intensity. The fast path is built for a tenth of it.
SAED_TOLERANCE = 1e-9
#: LAMMPS's table differs from the published one in a last digit for these elements and fits (coarse or not).
_MISPRINTS = {("Rb", False), ("Cs", False), ("Ra", True)}
_MISPRINT_SIZE = 3e-6


def check_saed(session: Session, atoms: Snapshot, subject: Subject, words: Words) -> Report:
    ours = session.engine.call(Instance.has, "fix", f"lammps_ext_{subject.name}")
    style = replace(live_saed(session, subject.name, words), fit="best" if ours else "lammps")
    if not ours and any(fix[1] == "saed/vtk" and fix[3] != "1" for fix in session.setup.fixes.values()):
        make_energy_current(session, again=True)  # that fix divides the compute's own values; the session has warned
    values, group = session.engine.call(output_of, "compute", subject.name, "vector"), members(session, style.group)
    defined_in = session.meshes[subject.name]
    indices = session.engine.once(lambda: plain.nodes(style.mesh(defined_in)))
    checks = [subject.compare("nodes", len(values), len(indices), max(len(indices), 1), tolerance=0)]
    if len(values) != len(indices) or not len(values):
        return Report(checks)
    rows, notes, tolerance = np.arange(len(values)), [], SAED_TOLERANCE
    if (most := max(BUDGET // max(int(group.sum()), 1), 40)) < len(rows):
        strongest = np.argsort(-np.nan_to_num(values, nan=np.inf), kind="stable")[: most // 4]
        rows = np.union1d(strongest, np.random.default_rng(0).choice(rows, most - most // 4, replace=False))
        notes.append(
            f"a sample of {len(rows):,} of the {len(values):,} nodes was compared: the "
            f"{len(strongest)} strongest, and a seeded draw"
        )
    if not ours and (odd := sorted(symbol for symbol in style.elements or () if (symbol, style.coarse) in _MISPRINTS)):
        notes.append(
            f"LAMMPS's scattering factor for {odd[0]} differs from the published one in a last digit, "
            "which the tolerance allows"
        )
        tolerance += _MISPRINT_SIZE
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LammpsWarning)  # the session warned of the units when it met the command
        seen = atoms if ours else atoms.replace(box=defined_in)
        reference = session.engine.once(lambda: style.reference(seen, group, indices[rows]).intensity)
    scale = float(reference.max())
    check = subject.compare(
        "intensity",
        values[rows],
        reference,
        scale,
        tolerance=tolerance,
        rows=("node", indices[rows]),
        reason="; ".join(notes),
    )
    return Report([*checks, check])
