"""Whether the inputs of a fix that averages can be evaluated once more, without changing the run or stopping it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lammps_ext.errors import NotModelledError
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import View

_NAMED = re.compile(r"\b([cvCV])_(\w+)")
_DISTURBING = re.compile(r"\b(random|normal|next|py_\w+)\(")
_OF_THE_CLOCK = re.compile(r"\b(cpu|tpcpu|spcpu|cpuuse|cpuremain|timeremain)\b")
#: What can be an error for some values, or on some steps: a fix's output, a root, or a division by what may be zero.
_MAY_FAIL = re.compile(
    r"\b[fF]_|\b(sqrt|ln|log|asin|acos)\(|%|\^(?!\s*[1-9])|/(?!\s*([1-9]|0?\.0*[1-9]|(vol|l[xyz]|atoms|dt|PI)\b))"
)
#: Computes that change the system, or remember each time that they are evaluated.
_COUNTING = re.compile(r"fep(/ta)?|born/matrix|.*numdiff|event/displace|mliap|plumed")
_COUNTING_KEYWORDS = {"average", "occupation", "refresh", "nfreq"}
#: Computes whose values follow from the present state alone, and from what they took note of as they were defined.
_MEMORYLESS = re.compile(
    r"temp(/partial|/com|/region|/profile|/ramp|/sphere)?|pressure|[pk]e|reduce(/region)?|slice|[ra]df|com|gyration"
    r"|(property|stress|[pk]e|coord|centro|cna|chunk|displace|orientorder|entropy)/atom|group/group|heat/flux|vacf|msd"
    r"|(com|vcm|gyration|property|temp)/chunk|pair|bond|angle|dihedral|improper|dipole|momentum|stress/mop(/profile)?"
)


def require_repeatable(view: View, fix: str, inputs: Iterable[str], elsewhere: bool) -> None:
    """Raise `NotModelledError` unless they can. `elsewhere` means on steps or atoms that the fix itself leaves out."""
    pending, seen = set(_NAMED.findall(" ".join(inputs))), set()
    while pending:
        kind, name = named = pending.pop()
        seen.add(named)
        text = (_formula if kind in "vV" else _arguments)(view, name, elsewhere)
        if re.search(rf"\b[fF]_{re.escape(fix)}\b", text):
            raise NotModelledError(f"its input {kind}_{name} depends on its own output")
        pending |= set(_NAMED.findall(text)) - seen


def _formula(view: View, name: str, elsewhere: bool) -> str:
    style, *words = view.script.variables.get(name) or ("missing",)
    formula = " ".join(words) if style in ("equal", "atom", "vector") else ""
    if style in ("missing", "python", "timer") or _DISTURBING.search(formula) or _OF_THE_CLOCK.search(formula):
        raise NotModelledError(f"variable {name} cannot be evaluated a second time with the same result")
    if elsewhere and _MAY_FAIL.search(formula):
        raise NotModelledError(f"variable {name} might be an error on a step or an atom that the fix does not sample")
    return formula


def _arguments(view: View, name: str, elsewhere: bool) -> str:
    if (compute := view.script.computes.get(name)) is None:
        return ""  # one of thermo's or of a thermostat's own
    label = f"compute {compute.style} {name}"
    if has_trait("compute", compute.style, Trait.COSTLY) or view.is_stand_in(name):
        raise NotModelledError(f"{label} is too costly to be evaluated a second time")
    if _COUNTING.fullmatch(compute.style) or _COUNTING_KEYWORDS.intersection(compute.arguments):
        raise NotModelledError(f"{label} cannot be evaluated a second time without changing the run")
    # A thermostat removes the bias that its compute found when it was last evaluated.
    has_bias = compute.style != "temp" and any(fix.modified("temp") == name for fix in view.script.fixes.values())
    if elsewhere and (has_bias or not _MEMORYLESS.fullmatch(compute.style)):
        raise NotModelledError(f"{label} might change the run if it were evaluated between the samples")
    return " ".join(compute.arguments)
