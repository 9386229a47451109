"""A heat flux from a per-atom stress that does not suit many-body bonded terms."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import render
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

_MANY_BODY = ("angle", "dihedral", "improper")
_MANY_BODY_PAIRS = r"sw|tersoff|a?i?rebo|meam|reaxff|comb|vashishta|snap|pace|mliap|bop|edip|lcbop"


@register_rule
class HeatFluxBonded(Rule):
    """`compute heat/flux` takes angles, dihedrals, impropers or constraints from `compute stress/atom`.

    That compute gives each atom of a term an equal part of its virial. The total is right, but the flux needs the work
    that the term does on each atom, so the flux and the thermal conductivity are wrong. `compute centroid/stress/atom`
    is made for this. For pairs and bonds the two are the same.

    The rule speaks if the stress includes such terms, and some of them act on atoms of the flux's group.
    """

    id = "heat-flux-bonded"
    example = """
        atom_style angle
        region box block 0 8 0 8 0 8
        create_box 1 box angle/types 1 extra/angle/per/atom 1
        create_atoms 1 single 3 4 4
        create_atoms 1 single 4 4 4
        create_atoms 1 single 4 5 4
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 0.9
        angle_style harmonic
        angle_coeff 1 50 110
        create_bonds single/angle 1 1 2 3
        velocity all create 1.0 1
        compute ke all ke/atom
        compute pe all pe/atom
        compute stress all {} NULL virial
        compute flux all heat/flux ke pe stress
        thermo_style custom step c_flux[1]
        run 0
    """
    wrong = "stress/atom"
    right = "centroid/stress/atom"

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        computes = view.script.computes
        for flux in computes.values():
            stress = computes.get(flux.arguments[2]) if flux.style == "heat/flux" else None
            if stress is None or stress.style != "stress/atom":
                continue
            members = view.atoms.ids[view.group(flux.group) & view.group(stress.group)]
            terms = [*_bonded_terms(view, stress, members), *_constraints(view, stress, members)]
            if terms:
                yield self.finding(
                    stress.origin,
                    f"compute {flux.id} takes the virial of {' and '.join(terms)} from stress/atom, which shares it "
                    "equally among their atoms, so the heat flux is wrong.",
                    _remedy(view, stress),
                )


def _remedy(view: View, stress: Definition) -> str:
    """The centroid stress refuses kspace styles, many-body pair styles and the rigid fixes that are not `small`."""
    script = view.script
    has_kspace = script.latest.get("kspace_style", ("none",))[0] != "none"
    is_many_body = any(re.match(_MANY_BODY_PAIRS, name) for name in script.style_names("pair"))
    if (has_kspace and _includes(stress, "kspace")) or (is_many_body and _includes(stress, "pair")):
        keywords = " ".join(keyword for keyword in (*_MANY_BODY, "fix") if _includes(stress, keyword))
        remedy = (
            f"Move `{keywords}` to a `compute centroid/stress/atom`, which refuses "
            f"{'a kspace style' if has_kspace else 'this pair style'}, and add the virial part of a second heat/flux"
        )
    else:
        remedy = f"Use `{render('compute', stress.id, stress.group, 'centroid/stress/atom', *stress.arguments)}`"
    if _includes(stress, "fix") and any(re.fullmatch(r"rigid(/n..)?", name) for name in script.style_names("fix")):
        remedy += ", with the `small` variant of fix rigid"
    return f"{remedy}."


def _includes(stress: Definition, keyword: str) -> bool:
    keywords = stress.arguments[1:]
    return not keywords or keyword in keywords or "virial" in keywords


def _bonded_terms(view: View, stress: Definition, members: Ints) -> Iterator[str]:
    """Such as "20 angles", for each kind that is in the stress and acts on the atoms with these IDs."""
    for kind in _MANY_BODY:
        if _includes(stress, kind) and view.script.forces[kind].style not in ("", "none", "zero"):
            terms = view.atoms.terms(kind)
            if count := np.count_nonzero((terms[:, 0] > 0) & np.isin(terms[:, 1:], members).any(axis=1)):
                yield f"{count} {kind}" if count == 1 else f"{count} {kind}s"


def _constraints(view: View, stress: Definition, members: Ints) -> Iterator[str]:
    """Names each fix that is in the stress and holds three or more of the atoms with these IDs together."""
    if not _includes(stress, "fix"):
        return
    for fix in view.script.fixes.values():
        is_rigid = fix.style.startswith("rigid")
        if not (is_rigid or fix.style in ("shake", "rattle")) or fix.modified("virial") in ("no", "off", "false"):
            continue
        held, bonds = np.intersect1d(members, view.atoms.ids[view.group(fix.group)]), view.atoms.bonds
        ends = bonds[bonds[:, 0] < 0, 1:].ravel()
        ends = ends[np.isin(ends, held)]
        if len(held) > 2 and (is_rigid or len(np.unique(ends)) < len(ends)):
            yield f"the constraints of fix {fix.id}"
