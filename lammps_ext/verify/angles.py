"""What angle styles give besides energy and forces: the energy of each angle, and the flag for buckling."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.atoms import has_property
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of, property_values
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.surroundings import Surroundings
from lammps_ext.session.forcefield import bonded_styles
from lammps_ext.session.remedies.mesocnt import LOCAL_ENERGY
from lammps_ext.session.session import Session
from lammps_ext.styles.angle.mesocnt import buckled_atoms
from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.declaration import Words
from lammps_ext.verify.compare import TOLERANCE, Subject
from lammps_ext.verify.report import Check, Report


def check_buckled(session: Session, atoms: Snapshot, subject: Subject, styles: ByType) -> list[Check]:
    """The live flag `i_buckled`. An atom with both a buckled and a straight angle may have either value."""
    buckled, straight = buckled_atoms(styles, atoms)
    if not (buckled | straight).any() or not session.engine.call(has_property, "i_buckled"):
        return []
    flags = session.engine.call(property_values, "i_buckled").values
    decided = buckled != straight
    return [
        subject.compare(
            "buckled", flags[decided], buckled[decided] * 1, 1.0, tolerance=0, rows=("atom", atoms.ids[decided])
        )
    ]


def _local_rows(instance: Instance, name: str, group: str) -> tuple[Floats, Floats]:
    """A local compute's values, and the type and atoms of the angle in each row."""
    values = output_of(instance, "compute", name, "local")
    instance.command(f"compute lammps_ext_rows {group} property/local atype aatom1 aatom2 aatom3")
    try:
        return values.reshape(len(values), -1) if len(values) else values, output_of(
            instance, "compute", "lammps_ext_rows", "local"
        )
    finally:
        instance.command("uncompute lammps_ext_rows")


def check_local_energies(session: Session, atoms: Snapshot, subject: Subject, words: Words) -> Report:
    """The column `eng` of `compute angle/local`."""
    if "eng" not in words[2:]:
        return Report()
    styles = bonded_styles(session, "angle")
    if styles is None:
        raise NotModelledError("its angle style has no reference")
    values, rows = session.engine.call(_local_rows, subject.name, words[0])
    if not len(rows):
        return Report()
    listed = atoms.replace(angles=rows)
    reference, whole = styles.energies(listed), styles.reference(listed, Surroundings(as_lammps=True))
    scale = max(float(np.abs(reference).max()), whole.scales["energy/atom"])
    tolerance = TOLERANCE + (3 * whole.slack["energy/atom"] / scale if scale else 0)
    check = subject.compare(
        "eng",
        values[:, words.index("eng", 2) - 2],
        reference,
        scale,
        tolerance=tolerance,
        rows=("angle", listed.angles[:, 1:]),
    )
    if check.status == "differs" and buckled_atoms(styles, listed)[0].any():
        check = replace(check, reason=LOCAL_ENERGY)
    return Report([check])
