"""The force styles of a live simulation, and the settings around them."""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

import numpy as np

from lammps_ext.engine.atoms import has_templates
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import group_members
from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import is_number, to_float, to_int
from lammps_ext.model.arrays import Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import NO, YES
from lammps_ext.reference.force_settings import CharmmPair, Exclusion, ForceSettings
from lammps_ext.session.run_variables import present_value
from lammps_ext.session.session import Session
from lammps_ext.styles.bonded import ByType, merged_styles
from lammps_ext.styles.pair import LjCharmmCoulLong
from lammps_ext.styles.pair.charmm import CharmmLj, charmm_factor
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_spica import LjSpica
from lammps_ext.styles.recorded import Recorded, Words
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import StyleCommands, SubStyle
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.water import water_shape, with_numbered_types


def live_style(session: Session, kind: str) -> str:
    """The name that LAMMPS has for its pair, bond, ... or kspace style."""
    return str(session.engine.call(Instance.value, f"{kind}_style") or "none")


def live_sub_styles(session: Session, kind: str) -> list[SubStyle]:
    """The styles of one kind that LAMMPS has now, each with what the commands have said about it."""
    return sub_styles_of(session, session.state.forces[kind])


def sub_styles_of(session: Session, declared: StyleCommands) -> list[SubStyle]:
    """The live styles of one kind, with the coefficients of these commands."""
    engine, kind, style = session.engine, declared.kind, live_style(session, declared.kind)
    if style == "none":
        return []
    ntypes = engine.call(Instance.setting, "ntypes" if kind == "pair" else f"n{kind}types")
    known = engine.call(Instance.styles, kind) if declared.hybrid else ()
    units = engine.call(Instance.value, "units")
    if plain_name(style) != plain_name(declared.style):
        reason = declared.unknown or "it was set by a command that cannot be followed from outside LAMMPS"
        (part,) = StyleCommands(kind, style.replace("hybrid", "some"), rows=declared.rows).sub_styles(ntypes, units, ())
        # A bonded style has no settings besides its coefficients, so it is known once they are all given again.
        complete = kind != "pair" and not style.startswith("hybrid") and len(part.coefficients) == ntypes
        return [replace(part, name=style, unknown="" if complete else reason)]
    return [with_numbered_types(part, session.state) for part in declared.sub_styles(ntypes, units, known)]


def exclusion_rules(setup: ScriptState) -> list[Words]:
    """The words after each `neigh_modify exclude` that is in force."""
    rules: list[Words] = []
    for words in setup.kept.get("neigh_modify", []):
        for k, word in enumerate(words[:-1]):
            if word == "exclude":
                width = 3 if words[k + 1] in ("type", "group") else 2
                rules = [] if words[k + 1] == "none" else [*rules, words[k + 1 : k + 1 + width]]
            elif word == "include":
                rules.append(words[k : k + 2])
    return rules


def special_weights(session: Session) -> ForceSettings:
    """What `special_bonds` does to the neighbour list of the live simulation."""
    needs_special = bool(session.state.having(Trait.KEEPS_SPECIAL, "pair"))
    given = session.state.latest.get("special_bonds", Recorded())
    return ForceSettings(
        needs_angle=any(word in YES for word in given.after("angle")),
        needs_dihedral=any(word in YES for word in given.after("dihedral")),
        special_lj=tuple(session.engine.call(Instance.value, "special_lj")[1:]),
        special_coul=tuple(session.engine.call(Instance.value, "special_coul")[1:]),
        keeps_special=needs_special or live_style(session, "kspace") != "none",
    )


def _require_terms(session: Session) -> None:
    if session.engine.call(has_templates):
        raise NotModelledError("the bonds of atom_style template cannot be read from LAMMPS")


def neighbour_list_settings(session: Session, atoms: Snapshot) -> ForceSettings:
    """All that decides which pairs are on LAMMPS's neighbour list."""
    setup, engine = session.state, session.engine
    _require_terms(session)
    exclusions = []
    for rule, *names in exclusion_rules(setup):
        if rule == "include":
            raise NotModelledError("neigh_modify include is not modelled")
        if rule == "type":
            if not all(map(is_number, names)):
                raise NotModelledError(f"the labels in 'exclude type {' '.join(names)}' come from a restart file")
            masks = [np.asarray(atoms.types == to_int(name)) for name in names]
        else:
            masks = [engine.call(group_members, name).values for name in names]
        exclusions.append(Exclusion(masks[0], masks[-1], {"molecule/intra": True, "molecule/inter": False}.get(rule)))
    return replace(special_weights(session), exclusions=tuple(exclusions), as_lammps=True)


def force_settings(session: Session, atoms: Snapshot, part: SubStyle) -> ForceSettings:
    """What decides which pairs a style sees in the live simulation."""
    dielectric = to_float(session.state.latest.get("dielectric", ("1",))[0])
    if part.kind != "pair":
        _require_terms(session)
        around = ForceSettings(as_lammps=True, dielectric=dielectric)
        if (part.kind, plain_name(part.name)) == ("angle", "spica"):
            return replace(around, one_three=_one_three(session, atoms))
        weighted = part.kind == "dihedral" and plain_name(part.name) in ("charmm", "charmmfsw")
        return _with_one_four(session, atoms, around) if weighted else around
    if "charmmfsw" not in part.name and any("charmmfsw" in name for name in session.state.style_names("pair")):
        dielectric /= charmm_factor(atoms.units)  # that style's Coulomb constant holds for the whole hybrid
    if part.modifiers.get("compute", ("yes",))[0] in NO:
        raise NotModelledError("pair_modify compute no is not modelled")
    around = replace(neighbour_list_settings(session, atoms), dielectric=dielectric)
    around = _with_own_weights(around, part.modifiers.get("special", ()))
    if part.factor:
        is_variable = part.factor.startswith("v_")
        around = replace(
            around, scale=present_value(session, part.factor[2:]) if is_variable else to_float(part.factor)
        )
    around = replace(around, water_shape=water_shape(part, lambda kind: live_sub_styles(session, kind)))
    if part.is_long_range:
        g_ewald, error = splitting(session, to_float(part.arguments[-1]))
        around = replace(around, g_ewald=g_ewald, g_ewald_error=error)
    return replace(around, type_pairs=part.type_pairs if part.hybrid else None)


def _one_three(session: Session, atoms: Snapshot) -> tuple[Floats, ...] | None:
    """What angle spica takes from the pair style, if that is known."""
    for part in live_sub_styles(session, "pair"):
        if plain_name(part.name).startswith("lj/spica") and not (part.hybrid or part.unknown):
            tables = LjSpica.assemble(replace(part, arguments=part.arguments[:1])).tables(atoms)
            return tuple(tables[name] for name in ("epsilon", "sigma", "n", "m"))
    return None


def _with_one_four(session: Session, atoms: Snapshot, around: ForceSettings) -> ForceSettings:
    """Adds what a CHARMM dihedral takes from the pair style, if that is known."""
    for part in live_sub_styles(session, "pair"):
        name = plain_name(part.name)
        if part.hybrid or part.unknown or not name.startswith("lj/charmm"):
            continue
        try:
            style = LjCharmmCoulLong.assemble(part) if name == "lj/charmm/coul/msm" else part.interaction()
        except NotModelledError:
            continue
        if isinstance(style, CharmmLj) and isinstance(style, Coulomb):
            tables, pair = style.tables(atoms), CharmmPair(name, style.inner, style.cutoff, style.coulomb_reach)
            return replace(around, one_four=(tables["epsilon14"], tables["sigma14"]), one_four_pair=pair)
    return around


def _with_own_weights(around: ForceSettings, words: Words) -> ForceSettings:
    """With the weights of `pair_modify special`, which come as a keyword and three numbers, any number of times."""
    if words:
        around = replace(around, list_weights=(around.special_lj, around.special_coul))
    for k in range(0, len(words), 4):
        first, second, third = map(to_float, words[k + 1 : k + 4])
        if words[k] in ("lj", "lj/coul"):
            around = replace(around, special_lj=(first, second, third))
        if words[k] in ("coul", "lj/coul"):
            around = replace(around, special_coul=(first, second, third))
    return around


def splitting(session: Session, cutoff: float) -> tuple[float, float]:
    """The Ewald parameter g, and its relative error. Unless a command sets it, LAMMPS tells it only on the screen."""
    words = [word for words in session.state.kept.get("kspace_modify", []) for word in words]
    given = [to_float(value) for word, value in itertools.pairwise(words) if word == "gewald"]
    if given and given[-1]:
        return given[-1], 0.0
    screen = session.engine.call(Instance.output, everything=True)
    printed = re.findall(r"^ *(?:Coulomb )?G vector[^=\n]*= *(\d[\d.eE+-]*)", screen, re.M)
    if not printed and not session.energy_is_current():
        return 3 / cutoff, 0.0  # LAMMPS has yet to choose, and a typical value serves for a scratch copy
    if not printed:
        raise NotModelledError("the kspace style has not told its G vector; kspace_modify gewald sets it")
    return float(printed[-1]), 5e-8


def declares(session: Session, kind: str, name: str) -> bool:
    """Whether the commands so far have set this style, alone or in a hybrid."""
    declared = session.state.forces[kind]
    return name in map(plain_name, declared.arguments if declared.hybrid else [declared.style])


def bonded_styles(session: Session, kind: str, only: str = "") -> ByType | None:
    """The live bond, angle, ... styles, or `only` the one of that name. None unless all of them are known."""
    return merged_styles(live_sub_styles(session, kind), only)
