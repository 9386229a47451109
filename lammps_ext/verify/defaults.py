"""The defaults of LAMMPS that are silently in force, and that matter for a script."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import YES
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.pair.lj_class2 import NineSix
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.verify.stress_units import stress_units

#: Styles whose entry in LAMMPS's manual lists `pair_modify tail`, for those that have no reference here.
_HAS_TAIL = re.compile(r"(lj/cut|lj/class2)(/(coul|tip4p)/(cut|long|msm))?|lj/expand|lj96/cut|mie/cut|nm/cut")
#: A cutoff below this many sigma keeps only the repulsion, on purpose.
_REPULSIVE_REACH = 1.5


class Defaults:
    """Gives `tell` a sentence for each default, once however many runs there are."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._told: set[str] = set()
        self._examined: set[tuple[object, ...]] = set()

    def state(self, view: LiveView, is_dynamics: bool = False) -> None:
        """State what is in force now. `is_dynamics` tells whether the script takes steps in time with it."""
        for topic, sentence in self._sentences(view, is_dynamics):
            if sentence and topic not in self._told:
                self._told.add(topic)
                self._tell(sentence)

    def _sentences(self, view: LiveView, is_dynamics: bool) -> Iterator[tuple[str, str]]:
        if "read_restart" not in view.script.latest:  # its file has all these settings
            for style in self._new_pair_styles(view):
                yield f"mix {style.name}", _mixing(view, style)
                yield f"tail {style.name}", _tail(view, style)
            yield "special_bonds", _special_bonds(view)
            if is_dynamics:
                yield "timestep", _timestep(view)
        yield from stress_units(view.script)

    def _new_pair_styles(self, view: LiveView) -> list[SubStyle]:
        """Those in force, unless they have been examined as they are."""
        pair = view.script.forces["pair"]
        key = (pair.origin, pair.style, len(pair.rows), len(pair.modifiers))
        if key in self._examined:
            return []
        self._examined.add(key)
        with suppress(InputError):
            return [style for style in view.sub_styles("pair") if not style.unknown]
        return []


def _with_unit(value: float, heading: str, units: str) -> str:
    """A value in the unit of the thermo column that has this heading."""
    return f"{value:.4g} {column_unit(heading, units)}"


def _two_body(style: SubStyle) -> TwoBody | None:
    with suppress(NotModelledError, InputError):
        if isinstance(interaction := style.interaction(), TwoBody):
            return interaction
    return None


def _mixing(view: LiveView, style: SubStyle) -> str:
    if "mix" in style.modifiers or not style.mixed:
        return ""
    present = set(np.unique(view.atoms.types).tolist())
    mixed = sorted((i, j) for i, j in style.mixed if i in present and j in present)
    if not mixed:
        return ""
    count = "1 cross term" if len(mixed) == 1 else f"{len(mixed)} cross terms"
    stated = f"No `pair_modify mix` is given, so pair {style.name} mixes {count} by the {{}} rule"
    two_body = _two_body(style)
    if isinstance(two_body, NineSix):
        return f"Pair {style.name} mixes {count} by the sixthpower rule, whatever `pair_modify mix` says."
    if two_body is not None and two_body.mixing:
        with suppress(InputError):
            return f"{stated.format(two_body.mix)}: {_mixed_values(two_body, style, view.atoms, mixed)}."
    if style.hybrid or two_body is not None:
        return ""
    # Without a reference, only LAMMPS knows whether the style uses a mixing rule, and which.
    screen = view.session.engine.call(Instance.output, everything=True)
    printed = re.findall(r"^Generated (\d+) of \d+ mixed pair_coeff terms from (\S+) mixing rule", screen, re.M)
    is_mixed = printed and int(printed[-1][0]) == len(style.mixed)
    return f"{stated.format(printed[-1][1])}." if is_mixed else ""


def _mixed_values(two_body: TwoBody, style: SubStyle, atoms: Snapshot, mixed: list[tuple[int, int]]) -> str:
    """The coefficients of the pair of types for which the other common rule would change the most."""
    other_rule = "arithmetic" if two_body.mix == "geometric" else "geometric"
    ours = two_body.tables(atoms, style.type_pairs)
    others = replace(two_body, mix=other_rule).tables(atoms, style.type_pairs)

    def change(types: tuple[int, int], name: str) -> float:
        return float(abs(others[name][types] / ours[name][types] - 1)) if ours[name][types] else 0.0

    def weight(types: tuple[int, int]) -> tuple[bool, float]:
        acts = bool(ours[two_body.columns[0]][types])
        return acts, max(change(types, name) for name in two_body.columns)

    types = max(mixed, key=weight)
    values = " and ".join(f"{name} {ours[name][types]:.4g}" for name in two_body.columns)
    changed = [f"{name} {others[name][types]:.4g}" for name in two_body.columns if change(types, name) > 1e-4]
    other = f"would give {' and '.join(changed)}" if changed else "gives the same"
    return f"types {types[0]} and {types[1]} get {values}, where `mix {other_rule}` {other}"


def _tail(view: LiveView, style: SubStyle) -> str:
    if "tail" in style.modifiers or style.modifiers.get("shift", ("no",))[0] in YES:  # a shift excludes a tail
        return ""
    two_body = _two_body(style)
    if not ("tail" in two_body.supports if two_body else _HAS_TAIL.fullmatch(plain_name(style.name))):
        return ""
    atoms = view.atoms
    if view.setting("dimension") != 3 or not all(atoms.box.periodic) or not len(atoms):
        return ""
    stated = f"Pair {style.name} has no tail correction"
    if two_body is None:
        return f"{stated}: `pair_modify tail yes` would add the attraction beyond its cutoff."
    try:
        tables = two_body.tables(atoms, style.type_pairs)
    except InputError:
        return ""
    if "sigma" in tables and not np.any(tables["cutoff"] > _REPULSIVE_REACH * tables["sigma"]):
        return ""
    energy, virial = two_body.tail_terms(atoms, tables)
    if not energy:
        return ""
    pressure = virial / atoms.box.volume * THERMAL_UNITS[view.units].pressure
    return (
        f"{stated}. For a uniform fluid of the density at step {atoms.step}, `pair_modify tail yes` would add "
        f"{_with_unit(energy / len(atoms), 'PotEng', view.units)} per atom to the energy and "
        f"{_with_unit(pressure, 'Press', view.units)} to the pressure."
    )


def _special_bonds(view: LiveView) -> str:
    pair_styles = view.script.style_names("pair")
    if not view.setting("nbonds") or pair_styles[0] in ("none", "zero"):
        return ""
    given = view.script.latest.get("special_bonds")
    if given is None:
        return (
            "No `special_bonds` is given, so its weights are 0 0 0: atoms that are one, two or three bonds apart have "
            "no pair interaction."
        )
    if not any(re.search("coul|tip4p", name) for name in pair_styles) or ("lj" in given) == ("coul" in given):
        return ""
    try:
        settings = view.force_settings(exclusions=False)
    except NotModelledError:
        return ""
    named, left, weights = (
        ("lj", "coul", settings.special_coul) if "lj" in given else ("coul", "lj", settings.special_lj)
    )
    if any(weights):
        return ""
    return f"`special_bonds` at {given.origin} sets the weights of {named} only, so those of {left} are 0 0 0."


def _timestep(view: LiveView) -> str:
    if "timestep" in view.script.latest or "dt/reset" in view.script.style_names("fix"):
        return ""
    step = _with_unit(view.setting("dt"), "Dt", view.units)
    return f"No `timestep` is given, so it is {step}, the default of {view.units} units."
