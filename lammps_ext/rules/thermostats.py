"""The thermostats and barostats in force, as their commands describe them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lammps_ext.errors import InputError, LammpsError
from lammps_ext.io.numbers import is_number
from lammps_ext.styles.recorded import Definition, Recorded, Words
from lammps_ext.styles.view import View

#: Its groups are the ensemble, and the variant such as "sphere".
_NOSE_HOOVER = re.compile(r"(nvt|npt|nph)(?:/(sphere|asphere|body|eff|sllod|sllod/eff|uef|cauchy))?")
_RIGID = re.compile(r"rigid(/(nve|nvt|npt|nph))?(/small)?")
_LANGEVIN = ("langevin", "langevin/eff", "gjf")
_RESCALING = ("temp/berendsen", "temp/csvr", "temp/csld", "temp/rescale", "temp/rescale/eff")
_PRESSURES = ("iso", "aniso", "tri", "x", "y", "z", "xy", "xz", "yz")
_COMPUTE_OF_VARIANT = {"": "temp", "cauchy": "temp", "sllod": "temp/deform", "sllod/eff": "temp/deform/eff"}


@dataclass(frozen=True)
class Control:
    """A temperature or a pressure that a fix holds.

    Attributes
    ----------
    keyword
        The word that introduces it, such as "temp", "langevin", "iso" or "xy", or "" if the style has none.
    start, stop
        The targets as a run begins and ends. An equal-style variable gives both its present value. They are None
        where there is no one number, as for an atom-style variable.
    damping
        In time units. It is None for `temp/rescale`, which has none.
    """

    keyword: str
    start: float | None
    stop: float | None
    damping: float | None


@dataclass(frozen=True)
class Bath:
    """A fix that is a thermostat, a barostat or both.

    Attributes
    ----------
    fix
        Its command, with `id`, `group`, `style` and `origin`.
    temperature
        What its thermostat holds, or None if it has none.
    pressures
        What its barostat holds, one for each keyword.
    compute
        The temperature compute that it uses: that of `fix_modify temp`, or else the one that it makes itself, which
        has the fix's origin. It is None if there is none, as for a plain `langevin`, or if it is not known.
    """

    fix: Definition
    temperature: Control | None
    pressures: tuple[Control, ...]
    compute: Definition | None

    @property
    def is_rigid(self) -> bool:
        """Whether it acts on rigid bodies. Its thermostat then measures the bodies' motion, and not `compute`."""
        return self.fix.style.startswith("rigid")

    @property
    def has_feedback(self) -> bool:
        """Whether it is a thermostat that steers by the value of `compute`. A Langevin one takes only the bias."""
        is_local = self.fix.style in (*_LANGEVIN, "temp/csld")
        return self.temperature is not None and not is_local and not self.is_rigid


def baths(view: View) -> list[Bath]:
    """Every thermostat and barostat in force whose syntax is known here. It reads no per-atom data."""
    found = [_bath(view, fix) for fix in view.script.fixes.values()]
    return [bath for bath in found if bath is not None]


def thermostats(view: View) -> list[Bath]:
    """Those of `baths` that hold a temperature."""
    return [bath for bath in baths(view) if bath.temperature is not None]


def _bath(view: View, fix: Definition) -> Bath | None:
    temperature, pressures = _temperature(view, fix), _pressures(view, fix)
    if temperature is None and not pressures:
        return None
    chosen = fix.modified("temp")
    return Bath(fix, temperature, pressures, _named_compute(view, chosen) if chosen else _own_compute(view, fix))


def _temperature(view: View, fix: Definition) -> Control | None:
    words = fix.arguments
    if fix.style.startswith("temp/rescale"):
        return _control(view, "", words[1:3])
    if fix.style in (*_LANGEVIN, *_RESCALING):
        return _control(view, "", words[:3])
    if _NOSE_HOOVER.fullmatch(fix.style) or _RIGID.fullmatch(fix.style):
        # Not every rigid style acts on the keyword `temp`, though all accept it.
        keywords = ("temp", "langevin") if re.search("nvt|npt", fix.style) else ("langevin",)
        return next(iter(_keyword_controls(view, words, keywords)), None)
    return None


def _pressures(view: View, fix: Definition) -> tuple[Control, ...]:
    is_known = _NOSE_HOOVER.fullmatch(fix.style) or _RIGID.fullmatch(fix.style)
    if fix.style in ("press/berendsen", "press/langevin") or (is_known and re.search("npt|nph", fix.style)):
        return _keyword_controls(view, fix.arguments, _PRESSURES)
    return ()


def _keyword_controls(view: View, words: Words, keywords: Words) -> tuple[Control, ...]:
    """Three numbers must follow, since "xy" is also a value of `couple`, and "x" may be a group."""
    found = {}
    for k, word in enumerate(words):
        values = words[k + 1 : k + 4]
        if word in keywords and len(values) == 3 and all(map(is_number, values)):
            found[word] = _control(view, word, values)
    return tuple(found.values())


def _control(view: View, keyword: str, words: Words) -> Control:
    """From the words for the start, the stop and, if there is one, the damping time."""
    start, stop, damping = [float(word) if is_number(word) else None for word in (*words, "", "", "")[:3]]
    if words and words[0].startswith("v_"):
        start = stop = _present_value(view, words[0].removeprefix("v_"))
    return Control(keyword, start, stop, damping)


def _present_value(view: View, name: str) -> float | None:
    """Only of plain arithmetic: to evaluate more could draw a random number, or fail between runs."""
    if not _is_arithmetic(view, name, ()):
        return None
    try:
        return float(view.variable(name))
    except (InputError, LammpsError):
        return None


def _is_arithmetic(view: View, name: str, callers: Words) -> bool:
    style, *formula = view.script.variables.get(name) or ("",)
    if style != "equal" or name in callers:
        return False
    names = re.findall(r"(?<![\w.])[A-Za-z_]\w*", " ".join(formula))
    return all(word.startswith("v_") and _is_arithmetic(view, word[2:], (*callers, name)) for word in names)


def _named_compute(view: View, name: str) -> Definition | None:
    if name in view.script.computes:
        return view.script.computes[name]
    if name == "thermo_temp":
        return _implicit(view, name, "all", "temp", "")
    owner = view.script.fixes.get(name.removesuffix("_temp"))
    return None if owner is None else _own_compute(view, owner)


def _own_compute(view: View, fix: Definition) -> Definition | None:
    """The compute that a fix makes for itself. A barostat's covers all atoms, whatever the fix's group."""
    if match := _NOSE_HOOVER.fullmatch(fix.style):
        ensemble, variant = match.groups("")
        group, style = fix.group if ensemble == "nvt" else "all", _COMPUTE_OF_VARIANT.get(variant, f"temp/{variant}")
    elif fix.style in _RESCALING:
        group, style = fix.group, "temp/eff" if fix.style.endswith("/eff") else "temp"
    elif fix.style == "press/berendsen" or fix.style.startswith(("rigid/npt", "rigid/nph")):
        group, style = "all", "temp"
    else:
        return None
    return _implicit(view, f"{fix.id}_temp", group, style, fix.origin)


def _implicit(view: View, name: str, group: str, style: str, origin: str) -> Definition:
    """A compute that no `compute` command made, with what `compute_modify` has said about it."""
    compute = Definition((group, style), origin, name)
    changes = view.script.kept.get("compute_modify", [])
    compute.modifiers += [Recorded(words[1:], words.origin) for words in changes if words[0] == name]
    return compute
