"""Molecule templates in a live simulation: whether they fit, and a box made for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.molecules import TEMPLATE, accepts
from lammps_ext.errors import InputError
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command, Word, render
from lammps_ext.model.snapshot import KINDS, TERM_SIZES
from lammps_ext.session.defaults import set_defaults, warn_of_lj
from lammps_ext.session.rigid_faults import mended
from lammps_ext.session.session import Session
from lammps_ext.styles.base import whole
from lammps_ext.styles.template import Entry, Needs, Template

#: The setting that tells whether the atom style has a place for each section.
_FLAGS = {
    "charges": "q_flag",
    "diameters": "radius_flag",
    "dipoles": "mu_flag",
    "masses": "rmass_flag",
    "body": "body_flag",
}
#: The atom styles that have each kind of term.
_TOPOLOGY = {
    "bond": ("bond", "angle", "molecular", "full", "template", "bpm/sphere", "amoeba", "oxdna", "dielectric", "rheo"),
    "angle": ("angle", "molecular", "full", "template", "amoeba", "dielectric"),
    "dihedral": ("molecular", "full", "template", "amoeba", "dielectric"),
    "improper": ("molecular", "full", "template", "amoeba", "dielectric"),
}


@dataclass
class _AtomStyle:
    #: Whether `create_box` chose an atom style with spheres by itself.
    chose_spheres: bool = False


def label_numbers(session: Session) -> dict[str, dict[str, int]]:
    return {kind: {label: number for number, label in names.items()} for kind, names in session.state.labels.items()}


def _settings(instance: Instance) -> dict[str, int]:
    names = [*_FLAGS.values(), "box_exist", "ntypes", "maxspecial", "newton_bond", "dimension"]
    names += [name for kind in TERM_SIZES for name in (f"n{kind}types", f"{kind}_per_atom")]
    return {name: instance.setting(name) for name in names}


def _lacking_sections(session: Session, needs: Needs, have: dict[str, int]) -> list[str]:
    style = session.state.latest.get("atom_style") or (session.engine.call(Instance.value, "atom_style"),)
    lacking = [name for name, flag in _FLAGS.items() if name in needs.sections and have[flag] == 0]
    for kind, styles in _TOPOLOGY.items():
        if (
            needs.per_atom[kind]
            and not have[f"n{kind}types"]
            and not {word.removesuffix("/kk") for word in style} & {*styles}
        ):
            lacking.append(f"{kind}s")
    text = f"atom_style {' '.join(style)} has no place for its {', '.join(lacking)}: use atom_style {needs.atom_style}"
    return [text] * bool(lacking)


def misfits(session: Session, entries: Sequence[Entry]) -> list[str]:
    """Why molecules do not fit the simulation's atom style, units and box, each with its remedy."""
    have, known = session.engine.call(_settings), label_numbers(session)
    if not have["box_exist"]:
        return []  # this is how `atom_style template` gets its molecules
    needs = Needs.of(entries, known)
    problems = _lacking_sections(session, needs, have)
    for units in {entry.molecule.units for entry in entries} - {None, session.state.units}:
        problems.append(f"it is in {units} units and the simulation in {session.state.units} units")
    for kind in KINDS:
        count = have["ntypes" if kind == "atom" else f"n{kind}types"]
        if unknown := [label for label in needs.labels[kind] if label not in known[kind]]:
            problems.append(f"the {kind} type labels {', '.join(unknown)} are not defined: use labelmap")
        elif needs.type_counts[kind] > count:
            problems.append(f"it needs {needs.type_counts[kind]} {kind} types and the box has {count}")
    if session.state.latest.get("atom_style", ("",))[0] == "template":
        return problems
    needed = dict(needs.per_atom)
    if have["newton_bond"]:  # then a term is stored with one of its atoms only
        for kind in TERM_SIZES:
            owners = [entry.molecule.term_atoms(kind)[:, int(kind != "bond")] for entry in entries]
            needed[kind] = max(int(np.bincount(atoms).max(initial=0)) for atoms in owners)
    room = {kind: have["maxspecial" if kind == "special" else f"{kind}_per_atom"] for kind in needed}
    if short := [f"extra/{kind}/per/atom {needs.per_atom[kind]}" for kind in needed if needed[kind] > room[kind]]:
        problems.append(f"the box has too little room on each atom: add '{' '.join(short)}' to create_box or read_data")
    return problems


def lammps_reads(session: Session, path: Path, keywords: Sequence[Word]) -> bool:
    """Whether LAMMPS takes a molecule file as it is, in a scratch box that has the simulation's types and labels."""
    have = session.engine.call(_settings)
    style = session.state.latest.get("atom_style", ()) if have["body_flag"] else ("full",)
    lines = [render("dimension", have["dimension"]), render("atom_style", *style)]
    if have["box_exist"]:
        counts = {kind: have["ntypes" if kind == "atom" else f"n{kind}types"] for kind in KINDS}
        room = Needs(counts, label_numbers(session), {"special": have["maxspecial"]}, frozenset())
        lines += [region_command("box", Box([-1] * 3, [1] * 3)), *room.create_box("box")]
    lines.append(render("molecule", TEMPLATE, path, *keywords))
    return session.engine.once(lambda: accepts(lines))


def add_template(session: Session, template: Template) -> None:
    """Define a template, unless LAMMPS would drop some of it or overflow later."""
    entries = list(template.entries)
    if problems := misfits(session, entries):
        raise InputError(f"the template {template.name} does not fit: {'; '.join(problems)}")
    if unitless := [entry.molecule for entry in template.entries if entry.molecule.units is None]:
        types = {name for molecule in unitless for name in molecule.types or ()}
        masses = [mass for molecule in unitless if molecule.masses is not None for mass in molecule.masses.tolist()]
        warn_of_lj(session, f"the template {template.name}", types, masses)
    if session.feature(_AtomStyle).chose_spheres:
        entries = [_sized(entry) for entry in entries]
    given = [Entry(mended(session, entry.molecule), entry.offset, entry.scale) for entry in entries]
    session.add(Template(template.name, *given))
    # The check compares LAMMPS with what the user meant, not with what LAMMPS was given in order to get there.
    paths = [path for path, _ in session.templates[template.name]]
    session.templates[template.name] = list(zip(paths, entries, strict=True))


def _sized(entry: Entry) -> Entry:
    """For a box whose atom style has spheres only because a template needs them: LAMMPS's default diameter is 1."""
    molecule = entry.molecule
    if molecule.diameters is not None:
        return entry
    if molecule.masses is None:
        raise InputError("another template has masses or diameters, so types have no mass: give this one masses too")
    return Entry(molecule.replace(diameters=np.zeros(molecule.natoms)), entry.offset, entry.scale)


def _with_room(needs: Needs, types: Mapping[str, int], extra: Mapping[str, int]) -> Needs:
    counts = {kind: max(count, types.get(kind, 0)) for kind, count in needs.type_counts.items()}
    per_atom = dict(needs.per_atom)
    keywords = {f"extra/{kind}/per/atom": (per_atom, kind) for kind in per_atom}
    keywords |= {f"extra/{kind}/types": (counts, kind) for kind in counts}
    for keyword, more in extra.items():
        if keyword not in keywords:
            raise InputError(f"extra has no keyword {keyword!r}: use {', '.join(keywords)}")
        room, kind = keywords[keyword]
        room[kind] += whole(keyword, more, 0)
    return replace(needs, type_counts=counts, per_atom=per_atom)


def create_box(
    session: Session, box: Box, templates: Sequence[Template], types: Mapping[str, int], extra: Mapping[str, int]
) -> None:
    """Make an empty box with room for the templates, and define them."""
    if session.engine.call(Instance.setting, "box_exist"):
        raise InputError("the simulation already has a box; use the command 'clear' first")
    if not templates or types.keys() - {*KINDS}:
        raise InputError(f"give at least one template, and more types only for {', '.join(KINDS)}")
    entries = [entry for template in templates for entry in template.entries]
    needs, given = _with_room(Needs.of(entries), types, extra), session.state.latest
    if "atom_style" in given and (lacking := _lacking_sections(session, needs, session.engine.call(_settings))):
        raise InputError(f"the template does not fit: {lacking[0]}")
    if "body" in needs.sections and "atom_style" not in given:
        raise InputError("a template with a body particle needs your own 'atom_style body ...' command first")
    style = "molecular" if needs.atom_style == "atomic" else {"charge": "full"}.get(needs.atom_style, needs.atom_style)
    if style in ("sphere", "dipole") or style == "hybrid sphere dipole":  # molecule IDs tell the copies apart
        style = f"hybrid molecular {style.removeprefix('hybrid ')}"
    units = {entry.molecule.units for entry in entries} - {None}
    defaults = {
        **({"units": render("units", str(min(units, key=str)))} if units else {}),
        "dimension": render("dimension", box.dimension),
        "boundary": render("boundary", *("p" if periodic else "f" for periodic in box.periodic)),
        "atom_style": f"atom_style {style}",
    }
    chose_spheres = session.feature(_AtomStyle).chose_spheres = "atom_style" not in given and "sphere" in style
    if chose_spheres:
        for entry in entries:
            _sized(entry)  # refuses before there is a box
    set_defaults(session, defaults)
    for line in [region_command("box", box), *needs.create_box("box")]:
        session.execute(Command.parse(line))
    for template in templates:
        add_template(session, template)


def region_command(name: str, box: Box) -> str:
    bounds = [bound for pair in zip(box.lo, box.hi, strict=True) for bound in pair]
    return render("region", name, "prism" if box.tilt else "block", *bounds, *(box.tilt or ()), "units", "box")
