"""Whether a simulation should conserve an energy. Whatever is not known to leave it alone may do work."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot
from lammps_ext.model.switches import NO, YES
from lammps_ext.rules.force_terms import interaction_of, settings_for
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import View

_PASSIVE = re.compile(
    r"ave/.*|print|vector|halt|balance|store/.*|property/atom|enforce2d|dt/reset|cmap|qeq/reax.*|reax.*/(bonds|species)"
)
_RIGID = re.compile(r"rigid(/nve)?(/small)?")
_NOSE_HOOVER = ("nvt", "npt", "nph")
#: These have a potential, which counts in the energy after `fix_modify energy yes`.
_FIELDS = re.compile(r"wall/(lj93|lj126|lj1043|harmonic|morse)|spring/self")
#: Pair styles whose energy goes to zero at the cutoff, or all but does.
_CONTINUOUS = re.compile(
    r"eam(/(alloy|fs|cd|he))?|meam.*|adp|tersoff.*|sw(/mod)?|(ai)?rebo.*|vashishta|reaxff|snap|pace|soft|zero|zbl"
    r"|lj/(charmm(fsw)?/coul/(long|charmm(fsh)?)|gromacs.*|smooth/linear|cubic|cut/tip4p/long)|coul/long|harmonic/cut"
)
#: Pair styles whose energy does so after `pair_modify shift yes`.
_SHIFTABLE = re.compile(r"(lj/(cut|class2|expand)|buck|born|morse|yukawa|mie/cut)(/coul/long)?")
_UNSTEADY_BONDS = re.compile(r"quartic|bpm/.*|oxdna.*|oxrna.*|rheo/.*|special|table.*|mesocnt")


@dataclass(frozen=True)
class Ensemble:
    """The fixes that book the energy which they exchange, and whether SHAKE or rigid bodies hold atoms together."""

    bookkeepers: list[Definition]
    has_constraints: bool

    @property
    def has_thermostat(self) -> bool:
        return any(fix.style != "nph" for fix in self.bookkeepers)


def conserving_ensemble(view: View) -> Ensemble | None:
    """The ensemble, if the total energy plus what its fixes book should be constant."""
    fixes = list(view.script.fixes.values())
    rigid = [fix for fix in fixes if _RIGID.fullmatch(fix.style) and "langevin" not in fix.arguments]
    bookkeepers = [fix for fix in fixes if _books_its_energy(fix)]
    constraints = [fix for fix in fixes if fix.style in ("shake", "rattle")]
    movers = [fix for fix in fixes if fix.style in ("nve", *_NOSE_HOOVER)] + rigid
    known = [*rigid, *bookkeepers, *constraints, *(fix for fix in movers if fix.style == "nve")]
    if not movers or any("dynamic" in words for words in view.script.kept.get("group", [])):
        return None
    if not all(fix in known or _does_no_work(view, fix) for fix in fixes) or not _forces_have_a_potential(view):
        return None
    if rigid and (_has_shapes(view.atoms) or any({"force", "torque", "gravity"} & {*fix.arguments} for fix in rigid)):
        return None
    moved = np.sum([view.group(fix.group) for fix in movers], axis=0)
    if np.any(moved > 1) or not all(moved[view.group(fix.group)].all() for fix in bookkeepers):
        return None
    if any(fix.style in ("npt", "nph") for fix in movers) and (len(movers) > 1 or not moved.all() or _has_tail(view)):
        return None
    return Ensemble(bookkeepers, bool(rigid or constraints))


def cutoff_energy(view: View, atoms: Snapshot) -> float:
    """The part of the pair energy that exerts no force: each pair's energy at its cutoff, where that is not shifted."""
    total = 0.0
    for part in view.sub_styles("pair"):
        if (style := _unshifted(part)) is not None:
            total += _shift_energy(view, style, part, atoms)
    return total


def _shift_energy(view: View, style: TwoBody, part: SubStyle, atoms: Snapshot) -> float:
    settings = settings_for(view, part)

    def energy(shift: bool) -> float:
        return replace(style, shift=shift, tail=False).reference(atoms, settings).energy

    try:
        return view.once(lambda: energy(shift=False) - energy(shift=True))
    except InputError as error:
        raise NotModelledError(str(error)) from None


def _unshifted(part: SubStyle) -> TwoBody | None:
    """The reference for a style whose energy jumps at the cutoff, if it can tell by how much."""
    style = interaction_of(part) if _SHIFTABLE.fullmatch(plain_name(part.name)) else None
    return style if isinstance(style, TwoBody) and "shift" in style.supports and not style.shift else None


def _forces_have_a_potential(view: View) -> bool:
    script = view.script
    names = [plain_name(name) for kind in TERM_SIZES for name in script.style_names(kind)]
    if any(map(_UNSTEADY_BONDS.fullmatch, names)) or script.having(Trait.NO_POTENTIAL, *TERM_SIZES):
        return False
    if "scaled" in script.forces["pair"].style or any("compute" in one for one in script.kept.get("kspace_modify", [])):
        return False
    for part in view.sub_styles("pair"):
        name, is_shifted = plain_name(part.name), part.modifiers.get("shift", ("no",))[0] in YES
        if not (_CONTINUOUS.fullmatch(name) or (is_shifted and _SHIFTABLE.fullmatch(name)) or _unshifted(part)):
            return False
    return True


def _has_tail(view: View) -> bool:
    """The tail correction of the pressure is not the derivative of that of the energy."""
    return any(part.modifiers.get("tail", ("no",))[0] in YES for part in view.sub_styles("pair"))


def _has_shapes(atoms: Snapshot) -> bool:
    """Whether particles can spin, which the total energy leaves out."""
    return atoms.diameters is not None or atoms.dipoles is not None or any("flag" in name for name in atoms.columns)


def _books_its_energy(fix: Definition) -> bool:
    words = fix.arguments
    if fix.modified("temp") or fix.modified("press"):
        return False
    if fix.style == "langevin":
        return any(word in YES for word in words.after("tally")) and not {"omega", "angmom", "gjf"} & {*words}
    if fix.style not in _NOSE_HOOVER:
        return fix.style in ("temp/berendsen", "temp/rescale", "temp/csvr", "temp/csld")
    if {"drag", "dilate", "nreset", "xy", "xz", "yz"} & {*words} or any(word in NO for word in words.after("mtk")):
        return False
    pressures = {word for keyword in ("iso", "aniso", "tri", "x", "y", "z") for word in words.after(keyword, 2)}
    # A target that changes does work, and so does a stress that is not hydrostatic.
    return all(_are_one_number(targets) for targets in (pressures, {*words.after("temp", 2)}))


def _are_one_number(words: set[str]) -> bool:
    return all(map(is_number, words)) and len({*map(to_float, words)}) <= 1


def _does_no_work(view: View, fix: Definition) -> bool:
    if _FIELDS.fullmatch(fix.style):
        return fix.modified("energy") in YES and not any(word.startswith("v_") for word in fix.arguments)
    if fix.style == "setforce":
        velocities = view.atoms.velocities
        is_zero = _are_one_number({"0", *fix.arguments})
        return is_zero and velocities is not None and not velocities[view.group(fix.group)].any()
    return bool(_PASSIVE.fullmatch(fix.style))
