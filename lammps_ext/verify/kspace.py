"""The kspace style of a live simulation against the converged Ewald sum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.kspace import evaluate_kspace
from lammps_ext.engine.probe import live_energy
from lammps_ext.errors import InputError, LammpsError, NotModelledError
from lammps_ext.io.data import atom_style_for, format_data
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Array
from lammps_ext.model.command import render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.forcefield import live_style, splitting
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.loading import load_commands
from lammps_ext.styles.kspace.solver import Converged, KspaceStyle, rms
from lammps_ext.styles.pair.charmm import charmm_factor
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.view import KNOWN_FAULT, KspaceShare, Share
from lammps_ext.verify.compare import VIRIAL_COMPONENTS, Subject
from lammps_ext.verify.report import Check, Report

#: LAMMPS may be this many times as far from the converged sum as the model of its method, which lacks small terms.
MARGIN = 2.0
#: Up to this many atoms the sum is taken to rounding, and beyond to far below the accuracy that was asked for.
_FEW_ATOMS = 2000
#: Each quantity changes by less than this times its scale times a relative change of g.
_SENSITIVITY = {"energy": 3, "energy/atom": 3, "forces": 10, "virial": 3}


def check_kspace(view: LiveView) -> Report:
    """Compare the kspace style, if there is one, and add its share to the view."""
    session = view.session
    name = live_style(session, "kspace")
    if name in ("none", "zero"):
        return Report()
    subject, share = Subject("kspace", name, view.atoms.step, session.engine.size), Share("kspace", name)
    try:
        style = _declared(view, name)
        if not style.compute:
            return Report([subject.verdict("unchecked", "kspace_modify compute no has switched it off")])
        obstacle = make_energy_current(session)
        share, checks = _compare(view, style, subject, live=not obstacle)
        if obstacle:
            reasons = checks[0].reason, f"the energy is that of a scratch copy: {obstacle}"
            checks[0] = replace(checks[0], reason="; ".join(filter(None, reasons)))
        elif _live_check(view, share, subject).status == "differs":
            if obstacle := make_energy_current(session, again=True):
                raise NotModelledError(f"the last step's energy may predate the positions, and {obstacle}")
            share, checks = _compare(view, style, subject, live=True)
            if (live := _live_check(view, share, subject)).status == "differs":
                checks = [live]
    except (NotModelledError, InputError) as error:
        share, checks = Share("kspace", name), [subject.verdict("unchecked", str(error))]
    view.shares.append(share)
    return Report(checks)


def _declared(view: LiveView, name: str) -> KspaceStyle:
    cls = find_style("kspace", name)
    if cls is None or not issubclass(cls, KspaceStyle) or cls.method_error is KspaceStyle.method_error:
        raise NotModelledError("there is no reference for this style")
    if plain_name(view.script.latest.get("kspace_style", ("",))[0]) != plain_name(name):
        raise NotModelledError("it was set by a command that cannot be followed from outside LAMMPS")
    for fix in view.script.fixes.values():
        if fix.style == "tune/kspace":
            raise NotModelledError(f"fix {fix.style} changes it")
    view.atoms.require_finite()
    style: KspaceStyle = cls.of_view(view)
    return style


def _compare(view: LiveView, style: KspaceStyle, subject: Subject, live: bool) -> tuple[KspaceShare, list[Check]]:
    """With `live`, LAMMPS has set the style up, and what it chose is used."""
    session, atoms = view.session, view.atoms
    cutoff = _typical_cutoff(view)
    g, g_error = splitting(session, cutoff)
    style = replace(style, g_ewald=g)
    if live:
        style = style.as_chosen(session.engine.call(Instance.output, everything=True))
    around = ForceSettings(as_lammps=True, dielectric=_dielectric(view))
    unit_force = coulomb_constant(atoms.units) * (view.setting("qelectron") / view.setting("angstrom")) ** 2
    requested = style.force or style.accuracy * unit_force
    smallest = 1e-16 if len(atoms) <= _FEW_ATOMS else float(np.clip(1e-4 * requested / unit_force, 1e-16, 1e-8))
    converged = Converged(style, atoms, around, smallest, session.engine.shared)
    reference = converged.evaluation
    lammps, screen = _alone(view, style, subject.style, around.dielectric, cutoff)
    explained = converged.explained(screen)
    # The live simulation has all the digits of g, and the scratch copy only those that were printed.
    rounding = {name: _SENSITIVITY[name] * g_error * scale for name, scale in reference.scales.items()}

    def with_charges(charges: Array) -> tuple[Evaluation, dict[str, float]]:
        other = Converged(style, atoms.replace(charges=charges), around, smallest, session.engine.shared)
        found = other.evaluation
        allowed = {
            name: MARGIN * error + found.slack[name] + _SENSITIVITY[name] * g_error * found.scales[name]
            for name, error in other.explained(screen).items()
        }
        return found, allowed

    share = KspaceShare(
        "kspace",
        subject.style,
        reference,
        replace(lammps, scales=reference.scales, slack=rounding),
        force_error=rms(lammps.forces - reference.forces),
        requested_error=requested,
        explained_error=explained["forces"],
        unit_force=unit_force,
        g_ewald=g if live else np.nan,
        with_charges=with_charges,
        settings=around,
    )
    energy, forces, virial = _checks(subject, share, lammps, reference, explained)
    if energy.status == "differs" and style.slab_fault:
        faulty = replace(reference, energy=reference.energy - converged.slab_energy)
        if _checks(subject, share, lammps, faulty, explained)[0].status == "agrees":
            lacking = f"the energy is too low by {converged.slab_energy:.3g}"
            energy = replace(energy, reason=f"{KNOWN_FAULT}{style.slab_fault}; {lacking}")
    if caveat := style.caveat(atoms):
        forces = replace(forces, reason=f"{forces.reason}; {caveat}")
    return share, [energy, forces, virial]


def _checks(
    subject: Subject, share: KspaceShare, lammps: Evaluation, reference: Evaluation, explained: dict[str, float]
) -> list[Check]:
    def compare(name: str, theirs: object, ours: object) -> Check:
        scale = reference.scales[name]
        tolerance = TOLERANCE + ((MARGIN * explained[name] + reference.slack[name]) / scale if scale > 0 else 0)
        rows = ("component", VIRIAL_COMPONENTS) if name == "virial" else None
        return subject.compare(name, np.asarray(theirs), np.asarray(ours), scale, tolerance=tolerance, rows=rows)

    accuracy = (
        f"the RMS force error is {share.force_error / share.unit_force:.2g} where "
        f"{share.requested_error / share.unit_force:.2g} was asked for, and the method explains "
        f"{share.explained_error / share.unit_force:.2g} (relative to two unit charges 1 Å apart)"
    )
    forces = replace(compare("forces", [share.force_error], [0.0]), reason=accuracy)
    virial = compare("virial", lammps.virial, reference.virial)
    if virial.status == "agrees":
        virial = replace(virial, reason="; ".join(reference.notes))
    return [compare("energy", lammps.energy, reference.energy), forces, virial]


def _live_check(view: LiveView, share: Share, subject: Subject) -> Check:
    """The live energy against that of the scratch copy, which shows state that the commands do not."""
    alone = share.lammps
    assert alone is not None
    scale = alone.scales["energy"]
    return subject.compare(
        "energy",
        view.session.engine.call(live_energy, "pe kspace"),
        alone.energy,
        scale,
        tolerance=TOLERANCE + (alone.slack["energy"] / scale if scale > 0 else 0),
        reason="the live energy is not that of a fresh instance which was given the same commands",
    )


def _dielectric(view: LiveView) -> float:
    """What the Coulomb constant of the units is divided by."""
    dielectric = to_float(view.script.latest.get("dielectric", ("1",))[0])
    if any("charmmfsw/coul" in name for name in view.script.style_names("pair")):
        return dielectric / charmm_factor(view.units)
    return dielectric


def _typical_cutoff(view: LiveView) -> float:
    """Four spacings of the atoms. It matters only while LAMMPS has yet to choose g and the mesh."""
    return float(4 * (view.atoms.box.volume / max(len(view.atoms), 1)) ** (1 / 3))


def _alone(view: LiveView, style: KspaceStyle, name: str, dielectric: float, cutoff: float) -> tuple[Evaluation, str]:
    """What LAMMPS gives for the style alone on the session's ranks, and its screen output."""
    engine, bare = view.session.engine, _stripped(view.atoms, style.kept_terms)
    atom_style, path = atom_style_for(bare), engine.folder / "kspace.data"
    engine.once(lambda: path.write_text(format_data(bare, atom_style)))
    lines = view.script.replay("package")
    if name.endswith("/omp") and not any(line.startswith("package omp") for line in lines):
        lines.append("package omp 1")
    lines += ["atom_modify sort 0 0", *load_commands(bare, atom_style, path).values()]
    lines += ["neighbor 0.0 bin", "neigh_modify exclude group all all", render("dielectric", dielectric)]
    lines += style.companions(cutoff / 4 if getattr(style, "mesh", True) else cutoff)
    lines += [render("kspace_style", name, *style.arguments()), render("kspace_modify", *style.keywords())]
    try:
        return engine.call(evaluate_kspace, lines)
    except LammpsError as error:
        if not engine.alive:
            raise
        raise NotModelledError(f"LAMMPS cannot run this style alone: {error.message.splitlines()[0]}") from None


def _stripped(atoms: Snapshot, kinds: tuple[str, ...]) -> Snapshot:
    """The charges in their box, with the types of these kinds of bonded term, but no terms."""
    positions, images = atoms.box.wrap(atoms.positions)
    if not atoms.box.periodic[2] and np.any((positions[:, 2] < atoms.box.lo[2]) | (positions[:, 2] >= atoms.box.hi[2])):
        raise NotModelledError("some atoms have left the box along z")
    return Snapshot(
        atoms.box,
        positions,
        atoms.types,
        atoms.ids,
        images=atoms.images + images,
        charges=atoms.charges,
        molecules=atoms.molecules if kinds else None,
        masses=np.ones(atoms.ntypes),
        type_counts={"atom": atoms.ntypes} | {kind: atoms.type_counts[kind] for kind in kinds},
        units=atoms.units,
    )
