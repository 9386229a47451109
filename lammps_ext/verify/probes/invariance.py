"""What must not change the energy and the forces: symmetries, and other ways of computing them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lammps_ext.engine import copies
from lammps_ext.engine.copies import Forces
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.neighbours import with_images
from lammps_ext.session.forcefield import exclusion_rules
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.probes.derivatives import force_scale
from lammps_ext.verify.ranks import mean_spacing
from lammps_ext.verify.report import Check

INVARIANCE_TOLERANCE = 1e-8

Probe = Callable[[Copy, Subject], Check]


def same(
    copy: Copy,
    subject: Subject,
    quantity: str,
    other: Forces,
    tolerance: float = INVARIANCE_TOLERANCE,
    base: Forces | None = None,
) -> Check:
    """Another evaluation against the base. A difference in the energy is laid to the style that has most of it."""
    base = base or copy.base
    largest = max(force_scale(copy), float(np.abs(base.forces).max(initial=0)))
    scale = max(float(np.abs(base.parts).sum()), largest * copy.spacing)
    energy = subject.compare(quantity, other.energy, base.energy, scale, tolerance=tolerance)
    if energy.status == "differs":
        kind = FORCE_KINDS[int(np.nan_to_num(np.abs(other.parts - base.parts), nan=np.inf).argmax())]
        return replace(
            energy,
            style=copy.styles[kind],
            reason=f"the {kind} energy changes: {base.energy:.10g} in all becomes {other.energy:.10g}",
        )
    forces = subject.compare(
        quantity, other.forces, base.forces, largest, tolerance=tolerance, rows=("atom", copy.atoms.ids)
    )
    return max(energy, forces, key=lambda check: (check.status == "differs", check.error or 0))


def _shift(copy: Copy) -> Floats:
    box = copy.atoms.box
    return np.asarray(np.where(box.repeats, [0.37, 0.61, 0.43], 0) @ box.vectors + 0.3 * copy.spacing * copy.flat)


def translation(copy: Copy, subject: Subject) -> Check:
    return same(copy, subject, "translation", copy.evaluate(copy.atoms.unwrapped + _shift(copy)))


def rotation(copy: Copy, subject: Subject) -> Check:
    """A turn that takes the box to one that LAMMPS can state: of all axes into each other, or half way round z."""
    box, style = copy.atoms.box, " ".join(copy.state.latest.get("atom_style", ()))
    if re.search(r"dipole|ellipsoid|spin|body|line|tri|dielectric|oxdna|bpm|peri", style):
        raise NotModelledError(f"the atoms of atom_style {style} have orientations, which are not turned")
    along_z = box.dimension == 2 or any(name.endswith("/z") for name in copy.names)
    if box.tilt or len({*box.periodic}) > 1 or along_z:
        turn = np.diag([-1.0, -1.0, 1.0])
        origin = (box.lo + box.vectors[0] + box.vectors[1]) @ turn
        tilt = (box.tilt[0], -box.tilt[1], -box.tilt[2]) if box.tilt else None
        turned = replace(box, lo=tuple(origin), hi=tuple(origin + box.lengths), tilt=tilt)
    else:
        turn = np.roll(np.eye(3), 1, axis=1)
        turned = replace(box, lo=tuple(box.lo @ turn), hi=tuple(box.hi @ turn))
    other = copy.evaluate(copy.atoms.unwrapped @ turn, turned)
    return same(copy, subject, "rotation", other._replace(forces=other.forces @ turn.T))


def _matched(atoms: Snapshot, positions: Floats, spacing: float) -> Ints:
    """For each position, the atom that lies there or has an image there."""
    from scipy.spatial import cKDTree

    points, owners = with_images(atoms.box, atoms.positions, 1e-3 * spacing)
    return np.asarray(owners[cKDTree(points).query(atoms.box.wrap(positions)[0])[1]])


def permutation(copy: Copy, subject: Subject) -> Check:
    """LAMMPS numbers and stores the atoms anew by where they are, after a shift that changes who comes first."""
    if any(name.startswith(("mesocnt", "oxdna", "oxrna", "list")) or "tip4p" in name for name in copy.names):
        raise NotModelledError("the style takes a meaning from the order of the atom IDs")
    moved = copy.atoms.replace(positions=copy.atoms.positions + _shift(copy))
    copy.evaluate(moved.unwrapped)
    copy.run("reset_atoms id sort yes", f"atom_modify sort 1 {max(copy.spacing, 1.7 * mean_spacing(moved))!r}")
    other = copy.engine.call(copies.forces)
    return same(
        copy,
        subject,
        "permutation",
        other._replace(forces=other.forces[np.argsort(_matched(moved, other.positions, copy.spacing))]),
    )


def replication(copy: Copy, subject: Subject) -> Check:
    atoms = copy.atoms
    if not any(atoms.box.repeats):
        raise NotModelledError("the box has no periodic side to repeat it along")
    if copy.having(Trait.BY_MOLECULE) or any("molecule" in rule[0] for rule in exclusion_rules(copy.state)):
        raise NotModelledError("the forces depend on molecule IDs, which replicate changes")
    ends = atoms.unwrapped[atoms.index(atoms.bonds[:, 1:])]
    bonds = ends[:, 1] - ends[:, 0]
    if np.any(norms(bonds - atoms.box.minimum_image(bonds)) > copy.spacing):
        raise NotModelledError("the image flags do not keep the molecules whole, so replicate would cut bonds")
    copy.evaluate()
    copy.run("replicate " + " ".join(str(1 + (axis == atoms.box.repeats.index(True))) for axis in range(3)))
    other = copy.engine.call(copies.forces)
    twins = other.forces[np.argsort(_matched(atoms, other.positions, copy.spacing), kind="stable")].reshape(
        len(atoms), 2, 3
    )
    farther = twins[np.arange(len(atoms)), np.abs(twins - copy.base.forces[:, None]).sum(axis=2).argmax(axis=1)]
    return same(
        copy, subject, "replication", other._replace(energy=other.energy / 2, parts=other.parts / 2, forces=farther)
    )


def newton(copy: Copy, subject: Subject) -> Check:
    setting = "off" if copy.engine.call(Instance.setting, "newton_pair") else "on"
    copy.rebuild([f"newton {setting}"], without="newton")
    return same(copy, subject, "newton", copy.evaluate())


def accelerated(suffix: str) -> Probe:
    def probe(copy: Copy, subject: Subject) -> Check:
        known = {name for kind in FORCE_KINDS for name in copy.engine.call(Instance.styles, kind)}
        if not any(f"{name}/{suffix}" in known for name in copy.names):
            raise NotModelledError(f"this LAMMPS has no /{suffix} variant of the styles")
        copy.rebuild(["package omp 2"] * (suffix == "omp") + [f"suffix {suffix}"])
        return same(copy, subject, f"/{suffix}", copy.evaluate())

    return probe
