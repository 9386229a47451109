"""Reading the arguments of a fix."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import YES, identifier
from lammps_ext.styles.base import real
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.view import View

#: A number, or "v_NAME" for a variable.
Value = float | str

_DISTURBING = re.compile(r"\b(random|normal|next|py_\w+)\(")
_OF_FORCES = re.compile(r"\b(f[xyz]|fcm|fmax|fnorm|torque|cpu|tpcpu|spcpu|cpuremain|timeremain)\b")
_OF_TOTALS = re.compile(r"\b(pe|etotal|enthalpy|econserve|press|pressure|p[xyz][xyz]|stress|thermo_pe|thermo_press)\b")
_OF_TIME = {"step", "time", "dt", "elapsed", "elaplong", "PI"}
_OF_ATOMS = re.compile(r"count|mass|charge|[xvf]cm|bound|gyration|ke|angmom|inertia|omega")


def split_words(
    style: str, words: Sequence[str], count: int, keywords: Mapping[str, int] | None = None
) -> tuple[Sequence[str], dict[str, Sequence[str]]]:
    """The first `count` words, and the values of the keywords after them. `keywords` tells how many each has.

    >>> split_words("viscous", ["0.1", "scale", "2", "3.0"], 1, {"scale": 2})
    (['0.1'], {'scale': ['2', '3.0']})
    """
    if len(words) < count:
        raise InputError(f"fix {style} needs {count} arguments, not {' '.join(words)!r}")
    options, place = {}, count
    while place < len(words):
        keyword = words[place]
        if keywords is None or keyword not in keywords:
            raise NotModelledError(f"the keyword {keyword} is not modelled")
        options[keyword] = words[place + 1 : place + 1 + keywords[keyword]]
        if len(options[keyword]) < keywords[keyword]:
            raise InputError(f"the keyword {keyword} of fix {style} needs {keywords[keyword]} values")
        place += 1 + keywords[keyword]
    return words[:count], options


def parse_value(word: str) -> Value:
    return word if word.startswith("v_") else to_float(word)


def valid_value(name: str, value: Any) -> Value:
    """`value` as a finite float or as the name of a variable."""
    if isinstance(value, str) and value.startswith("v_"):
        return f"v_{identifier(f'the variable of {name}', value[2:])}"
    return real(name, value)


def readings_of(view: View, *values: Value | None, time_only: bool = False, group: str = "all") -> list[Reading]:
    """What must be read for the variables among `values`.

    They are read when the forces are complete. A fix that evaluates them at another moment of the step needs
    `time_only`: then they may depend on nothing but the step. An atom-style variable is read for `group` alone.
    """
    names = [value[2:] for value in values if isinstance(value, str)]
    for name in names:
        _require_readable(view, name, time_only, set())
    return [Reading("variable", name, group=group) for name in names]


def value_in(state: State, value: Value, ahead: bool = False, group: str = "all") -> Any:
    """A number, or a variable's value in an observed step: an array if it has one for each atom."""
    return state.read(Reading("variable", value[2:], group=group), ahead) if isinstance(value, str) else value


def _require_readable(view: View, name: str, time_only: bool, seen: set[str]) -> None:
    style, *words = view.script.variables.get(name) or ("missing",)
    formula = " ".join(words) if style in ("equal", "atom", "vector") else ""
    if style in ("missing", "python", "timer") or _DISTURBING.search(formula):
        raise NotModelledError(f"variable {name} cannot be evaluated a second time without changing the run")
    if _changes_with_fixes(view, formula, set()):
        raise NotModelledError(f"variable {name} changes while the fixes act")
    for word, is_function in re.findall(r"(?<![\w.])([A-Za-z_]\w*)(\(?)", formula):
        if word.startswith("v_"):
            if word not in seen:
                _require_readable(view, word[2:], time_only, seen | {word})
        elif time_only and (_OF_ATOMS.fullmatch(word) if is_function else word not in _OF_TIME):
            raise NotModelledError(f"variable {name} depends on {word}, which changes within a step")


def _changes_with_fixes(view: View, text: str, seen: set[str]) -> bool:
    """Whether a formula, or a compute or variable behind it, depends on what the fixes change within a step."""
    script = view.script
    fixes = [script.fixes.get(fix) for fix in re.findall(r"\b[fF]_(\w+)", text)]
    if _OF_FORCES.search(text) or not all(fix and fix.style.startswith(("ave/", "store/state")) for fix in fixes):
        return True
    adds_to_totals = any(fix.modified(share) in YES for fix in script.fixes.values() for share in ("energy", "virial"))
    if adds_to_totals and _OF_TOTALS.search(text):
        return True
    for reference in set(re.findall(r"\b[cCv]_\w+", text)) - seen:
        name = reference[2:]
        words = (script.variables if reference.startswith("v") else script.computes).get(name, ("", name))
        if _changes_with_fixes(view, " ".join(words[1:]), seen | {reference}):
            return True
    return False
