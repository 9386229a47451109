"""A molecule described for a reader."""

from __future__ import annotations

import math

from lammps_ext.model.molecule import Molecule
from lammps_ext.model.snapshot import KINDS
from lammps_ext.styles.template import Template


def summary(molecule: Molecule) -> list[tuple[str, str]]:
    """Its counts, charge and mass, and the commands that make a box for it."""
    rows = [("title", molecule.title)] * bool(molecule.title) + [("units", str(molecule.units))] * bool(molecule.units)
    for kind in KINDS:
        count, types = molecule.natoms if kind == "atom" else len(molecule.terms(kind)), molecule.types_used(kind)
        names = ", ".join(map(str, sorted(types, key=lambda name: (isinstance(name, str), name))))
        rows.append((f"{kind}s", f"{count}" + f" of the type{'s' * (len(types) > 1)} {names}" * bool(types)))
    rows += [("fragments", ", ".join(name for name, _ in molecule.fragments))] * bool(molecule.fragments)
    rows.append(
        ("charge", "not stated" if molecule.charges is None else f"{round(math.fsum(molecule.charges), 10) + 0:.10g}")
    )
    if molecule.mass is None and molecule.masses is None and molecule.diameters is None:
        rows.append(("mass", "not stated: it follows from the masses of the atom types"))
    else:
        rows.append(("mass", f"{molecule.mass or molecule.atom_masses().sum():.10g}"))
    needs = Template("summary", molecule).needs
    rows += [("needs", f"atom_style {needs.atom_style}"), *(("", line) for line in needs.create_box("REGION"))]
    return rows + [("note", note) for note in _notes(molecule)]


def _notes(molecule: Molecule) -> list[str]:
    """What is allowed, but is more often a mistake."""
    notes = [
        f"without {name.title()} it cannot be inserted"
        for name in ("coords", "types")
        if getattr(molecule, name) is None
    ]
    ends = [frozenset(bond[1:]) for bond in molecule.bonds]
    if len({*ends}) < len(ends):
        notes.append(f"{len(ends) - len({*ends})} bond(s) join atoms that another bond joins already")
    if molecule.special and molecule.bonds:
        pairs = zip(molecule.special, molecule.with_special().special or (), strict=True)
        if odd := [k for k, (stated, derived) in enumerate(pairs, 1) if [*map(set, stated)] != [*map(set, derived)]]:
            notes.append(f"the special lists of {len(odd)} atom(s), first atom {odd[0]}, do not follow from the bonds")
    return notes
