"""One style of a live simulation, set up alone in a scratch instance to get its own forces and virial."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import evaluate_alone
from lammps_ext.errors import NotModelledError
from lammps_ext.io.data import atom_style_for, format_data
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats, Ints, norms
from lammps_ext.model.command import id_ranges, render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import QUANTITIES, Evaluation
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.session.forcefield import live_style, live_sub_styles
from lammps_ext.session.loading import load_commands
from lammps_ext.session.session import Session
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait, has_trait

#: A weight that keeps a bonded pair on the neighbour list, as a kspace style does, and adds nothing.
_NEARLY_ZERO = 1e-200
#: Results below this come from that weight alone, in any units.
_RESIDUE = 1e-150


def isolated(session: Session, atoms: Snapshot, part: SubStyle, around: ForceSettings) -> Evaluation:
    """What LAMMPS gives for this style alone, on the session's ranks."""
    bare = _stripped(atoms, part)
    if around.needs_angle or around.needs_dihedral:
        bare = _with_angles_and_dihedrals(bare, atoms)
    style = atom_style_for(bare)
    path = session.engine.folder / "isolated.data"
    # Atoms that have only a type and a place, and that no command names, need not pass through the file.
    direct = style == "atomic" and not bare.box.tilt and not around.exclusions
    written = bare.select(np.zeros(len(bare), bool)) if direct else bare
    session.engine.once(lambda: path.write_text(format_data(written, style)))
    newton = ["on" if session.engine.call(Instance.setting, f"newton_{kind}") else "off" for kind in ("pair", "bond")]
    lines = [*session.state.replay("package", "suffix"), render("newton", *newton), "atom_modify sort 0 0"]
    if part.name.endswith("/omp") and not any(line.startswith("package omp") for line in lines):
        lines.insert(0, "package omp 1")
    if part.kind == "pair":
        lines.append(_special_bonds(around))
    else:  # dihedral charmm wants no 1-4 pairs from the pair style
        lines.append(f"special_bonds lj/coul 1 1 {0 if around.one_four else 1}")
    lines += load_commands(bare, style, path).values()
    skin = session.state.skin if has_trait(part.kind, part.name, Trait.USES_SKIN) else 0.0
    lines += _neighbours(session, bare, around, skin) if part.kind == "pair" else [_reach(bare, bare.terms(part.kind))]
    threads = any(line.startswith(("package omp", "suffix omp")) for line in lines)
    subtracts_pairs = part.kind == "bond" and has_trait(part.kind, part.name, Trait.BOOKS_PAIR_ENERGY)
    if subtracts_pairs or (threads and part.kind != "pair" and live_style(session, "pair") != "none"):
        # Without a pair style, LAMMPS keeps the bonded forces of its first thread only, and refuses bond quartic.
        lines += [*_idle_pair(bare, "zero"), "pair_coeff * *"]
    if has_trait(part.kind, part.name, Trait.NEEDS_GEOMETRY):
        lines += [_water_reach(bare, part, around), *idle_bonded_styles(session)]
    if has_trait(part.kind, part.name, Trait.RANDOM_BY_RANK):  # its drag wants velocities, even if they are zero
        lines.append("comm_modify vel yes")
    lines += [*part.commands(around.scale if part.factor else None), *_electrostatics(bare, around)]
    if around.one_three:
        lines += _one_three_source(bare, around.one_three)
    if around.one_four:
        lines += _one_four_source(session, bare, around)
    elif part.kind == "dihedral" and "charmmfsw" in part.name:  # it wants such a pair style even without weights
        lines += [*_idle_pair(bare, "lj/charmmfsw/coul/charmmfsh", 0.5), "pair_coeff * * 0 1"]
    kinds = f"{part.kind} pair" if around.one_four else part.kind
    found: Evaluation = session.engine.call(evaluate_alone, lines, kinds, bare if direct else None)
    return _without_residue(found) if around.keeps_special else found


def _without_residue(found: Evaluation) -> Evaluation:
    """Zeros for what `_NEARLY_ZERO` leaves where a style has nothing but excluded pairs."""
    energy, energies, forces, virial = (
        np.where(np.abs(values) < _RESIDUE, 0.0, values) for values in map(found.quantity, QUANTITIES)
    )
    return replace(found, energy=float(energy), energies=energies, forces=forces, virial=virial)


def _special_bonds(around: ForceSettings) -> str:
    unlisted = around.unlisted[1:]
    lj = [weight or (0.0 if gone else _NEARLY_ZERO) for weight, gone in zip(around.special_lj, unlisted, strict=True)]
    angle, dihedral = ("yes" if needed else "no" for needed in (around.needs_angle, around.needs_dihedral))
    return render("special_bonds", "lj", *lj, "coul", *around.special_coul, "angle", angle, "dihedral", dihedral)


def _with_angles_and_dihedrals(bare: Snapshot, atoms: Snapshot) -> Snapshot:
    """They decide which pairs are special, even those that are switched off."""
    return bare.replace(
        angles=np.abs(atoms.terms("angle")),
        dihedrals=np.abs(atoms.terms("dihedral")),
        type_counts={**bare.type_counts, **{kind: atoms.type_counts[kind] for kind in ("angle", "dihedral")}},
    )


def idle_bonded_styles(session: Session) -> list[str]:
    """The live bond and angle styles, with their terms switched off."""
    declared = [session.state.forces[kind] for kind in ("bond", "angle")]
    if unknown := next((one.unknown for one in declared if one.unknown), ""):
        raise NotModelledError(f"it needs the bond and angle styles, and {unknown}")
    return [*(line for one in declared for line in one.commands()), "delete_bonds all multi"]


def _idle_pair(atoms: Snapshot, name: str, *fractions: float) -> list[str]:
    """A pair style without neighbours. Its arguments are these fractions of its cutoff, and then the cutoff."""
    cutoff = (atoms.box.volume / len(atoms)) ** (1 / atoms.box.dimension)
    return [
        render("pair_style", name, *(cutoff * part for part in (*fractions, 1))),
        "neigh_modify exclude group all all",
    ]


def _electrostatics(atoms: Snapshot, around: ForceSettings) -> list[str]:
    """The dielectric constant, and the kspace style that a long-range pair style takes g from, kept idle."""
    lines = [render("dielectric", around.dielectric)]
    if around.g_ewald:
        slab = () if all(atoms.box.periodic) else ("slab", 3.0)
        solver, size = ("pppm/tip4p", "mesh 4 4 4 order 2") if around.water_shape else ("ewald", "kmax/ewald 1 1 1")
        lines += [f"kspace_style {solver} 0.1", f"kspace_modify {size}"]
        lines.append(render("kspace_modify", "gewald", around.g_ewald, "compute", "no", *slab))
    return lines


def _one_three_source(atoms: Snapshot, tables: tuple[Floats, ...]) -> list[str]:
    """The pair style that angle spica takes its 1-3 terms from, kept idle."""
    epsilon, sigma, n, m = tables
    types = itertools.combinations_with_replacement(range(1, atoms.ntypes + 1), 2)
    rows = [render("pair_coeff", i, j, f"lj{n[i, j]:g}_{m[i, j]:g}", epsilon[i, j], sigma[i, j]) for i, j in types]
    return [*_idle_pair(atoms, "lj/spica"), *rows]


def _one_four_source(session: Session, atoms: Snapshot, around: ForceSettings) -> list[str]:
    """The pair style that a CHARMM dihedral takes its 1-4 terms from, kept idle."""
    assert around.one_four
    if around.one_four_pair.name in ("lj/charmm/coul/long", "lj/charmm/coul/msm"):  # this spares a kspace style
        epsilon, sigma = around.one_four
        types = itertools.combinations_with_replacement(range(1, atoms.ntypes + 1), 2)
        rows = [render("pair_coeff", i, j, 0, 1, epsilon[i, j], sigma[i, j]) for i, j in types]
        return [*_idle_pair(atoms, "lj/charmm/coul/charmm", 0.5), *rows]
    (pair,) = live_sub_styles(session, "pair")
    lines = [*pair.commands(), "neigh_modify exclude group all all"]
    if "coul/long" in pair.name:
        lines += _electrostatics(atoms, replace(around, g_ewald=3 / around.one_four_pair.coulomb_cutoff))
    return lines


def _stripped(atoms: Snapshot, part: SubStyle) -> Snapshot:
    """Only what the style can depend on: a pair style needs the bonds for `special_bonds`."""
    kind = "bond" if part.kind == "pair" else part.kind
    terms = atoms.terms(kind).copy()
    if part.kind == "pair":
        terms[:, 0] = 1
    counted = ["atom", kind, *(["angle"] if has_trait(part.kind, part.name, Trait.NEEDS_GEOMETRY) else [])]
    turns_dipoles = (part.kind, plain_name(part.name)) == ("angle", "dipole")
    positions, images = atoms.box.wrap(atoms.positions)
    moved = np.any(images != 0, axis=1, keepdims=True)
    return Snapshot(
        atoms.box.enclosing(positions),
        np.where(moved, positions, atoms.positions),
        atoms.types,
        atoms.ids,
        images=atoms.images + images,
        charges=atoms.charges,
        dipoles=atoms.dipoles if turns_dipoles else None,
        diameters=np.ones(len(atoms)) if turns_dipoles else None,  # only spheres have a torque
        molecules=atoms.molecules,
        masses=np.ones(atoms.ntypes),
        type_counts={name: atoms.type_counts[name] for name in counted},
        units=atoms.units,
        **{f"{kind}s": terms[terms[:, 0] > 0]},  # type: ignore[arg-type]
    )


def _reach(atoms: Snapshot, terms: Ints) -> str:
    """A ghost cutoff that covers every term."""
    rows = atoms.index(terms[:, 1:])
    arms = [atoms.box.minimum_image(atoms.positions[end] - atoms.positions[rows[:, 0]]) for end in rows.T[1:]]
    return render("comm_modify", "cutoff", 2.1 * max(norms(arm).max(initial=0) for arm in arms))


def _water_reach(atoms: Snapshot, part: SubStyle, around: ForceSettings) -> str:
    """A ghost cutoff that covers every bond, and the hydrogens of every oxygen that a TIP4P style can meet."""
    first, second = atoms.index(atoms.bonds[:, 1:]).T
    longest = norms(atoms.box.minimum_image(atoms.positions[second] - atoms.positions[first])).max(initial=0)
    at_rest = around.water_shape[0] if around.water_shape else 0.0
    cutoff = to_float(part.arguments[-1]) if around.water_shape else 0.0
    return render("comm_modify", "cutoff", cutoff + 3 * max(longest, at_rest))


def _neighbours(session: Session, atoms: Snapshot, around: ForceSettings, skin: float) -> list[str]:
    lines = [render("neighbor", skin, "nsq" if session.state.latest.get("neighbor", ())[1:] == ("nsq",) else "bin")]
    for words in session.state.kept.get("neigh_modify", []):
        sizes = [words[k : k + 2] for k, word in enumerate(words) if word in ("one", "page", "binsize")]
        lines += [render("neigh_modify", *size) for size in sizes]
    groups: dict[bytes, str] = {}
    for exclusion in around.exclusions:
        masks = [exclusion.first, exclusion.second]
        if not all(mask.any() for mask in masks):
            continue
        for mask in masks:
            if mask.tobytes() not in groups:
                groups[mask.tobytes()] = name = f"excluded{len(groups)}"
                lines.append(f"group {name} id {id_ranges(atoms.ids[mask].tolist())}")
        first, second = (groups[mask.tobytes()] for mask in masks)
        rule = {None: f"group {first}", True: "molecule/intra", False: "molecule/inter"}[exclusion.same_molecule]
        lines.append(f"neigh_modify exclude {rule} {second}")
    return lines
