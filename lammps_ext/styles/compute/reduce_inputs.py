"""The inputs of `compute reduce`, and whether LAMMPS can give them between runs without harm."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.styles.snapshot_view import SnapshotView
from lammps_ext.styles.view import View

INPUT = re.compile(r"[vf]?[xyz]|v_\w+|(?P<kind>[cf])_(?P<name>\w+)(\[(?P<columns>[1-9]\d*|\d*\*\d*)\])?")
#: Computes that remember nothing of being invoked.
_STATELESS = re.compile(
    r"(property|ke|pe|stress|centroid/stress|coord|centro|cna|cnp|ackland|displace|cluster|fragment|aggregate|contact"
    r"|entropy|orientorder|hexorder|erotate/sphere)/atom|(property|pair|bond|angle|dihedral|improper)/local"
    r"|reduce(/region)?|com|gyration|ke|temp"
)
#: For computes that need a tally of this very step: LAMMPS's value that has the step of the latest one.
_TALLIES = {"pe/atom": "eflag_atom", "stress/atom": "vflag_atom", "centroid/stress/atom": "vflag_atom"}
_DRAWS = re.compile(r"\b(random|normal|next|py_\w+)\(")
_OF_A_RUN = re.compile(
    r"\b(temp|press|pe|ke|e(total|vdwl|coul|pair|bond|angle|dihed|imp|mol|long|nthalpy|conserve|lapsed|laplong)"
    r"|p[xyz][xyz]|t?cpu|[st]pcpu|cpuremain)\b(?!\()|\b(ramp|vdisplace|[sc]wiggle)\("
)


def columns_of(view: View, word: str, local: bool) -> list[Floats]:
    """The values of one input: several columns if it has a wildcard."""
    match = INPUT.fullmatch(word)
    assert match is not None
    if isinstance(view, SnapshotView) and word in view.atoms.columns:
        return [np.asarray(view.atoms.columns[word], float)]
    if word.startswith("v_"):
        values = view.variable(word[2:])
        if np.shape(values) != (len(view.atoms),):
            raise InputError(f"variable {word[2:]} has no value for each atom")
        return [values]
    if not match["kind"]:
        return [_attribute(view, word[:-1])[:, "xyz".index(word[-1])]]
    table = view.output("compute" if match["kind"] == "c" else "fix", match["name"], "local" if local else "atom")
    if (table.ndim == 2) != bool(match["columns"]):
        raise InputError(f"{word} {'needs a column' if table.ndim == 2 else 'has no columns'}")
    if table.ndim == 1:
        return [table]
    first, star, last = match["columns"].partition("*")
    start, end = int(first or 1), int(last or table.shape[1]) if star else int(first)
    if not 1 <= start <= end <= table.shape[1]:
        raise InputError(f"{word} is beyond the {table.shape[1]} columns that there are")
    return list(table.T[start - 1 : end])


def _attribute(view: View, prefix: str) -> Floats:
    name = {"": "positions", "v": "velocities", "f": "forces"}[prefix]
    values = getattr(view.atoms, name)
    if values is None and (values := view.per_atom(prefix)) is None:
        raise NotModelledError(f"the atoms have no {name}")
    return np.asarray(values)


def prepare_inputs(view: View, inputs: Iterable[str]) -> None:
    """Have LAMMPS tally what the inputs need. Raises if reading one would fail, or change what follows."""
    pending, seen = [" ".join(inputs)], set()
    while pending:
        for kind, name in re.findall(r"\b([cfvCF])_(\w+)", pending.pop()):
            if (kind, name) not in seen:
                seen.add((kind, name))
                pending.append({"c": _compute, "f": _fix, "v": _variable}[kind.lower()](view, name))


def _compute(view: View, name: str) -> str:
    if (compute := view.script.computes.get(name)) is None:
        raise NotModelledError(f"its input, compute {name}, is not one that the script has defined")
    biased = compute.style.endswith("stress/atom") and compute.arguments[0] != "NULL"
    if not _STATELESS.fullmatch(compute.style):
        raise NotModelledError(f"reading its input, compute {name} {compute.style}, might change later results")
    if (tally := _TALLIES.get(compute.style)) and view.setting(tally) != view.setting("ntimestep"):
        view.evaluate_again()
        if view.setting(tally) != view.setting("ntimestep"):
            raise NotModelledError(f"LAMMPS has not tallied its input, compute {name}, on this step")
    return (
        f"c_{compute.arguments[0]}" if biased and compute.arguments[0] != "thermo_temp" else " ".join(compute.arguments)
    )


def _fix(view: View, name: str) -> str:
    fix = view.script.fixes.get(name)
    if fix is None or fix.style not in ("ave/atom", "store/state", "store/force"):
        raise NotModelledError(f"the steps on which its input, fix {name}, has values are not known")
    if fix.style != "store/force":
        every = int(fix.arguments[2 if fix.style == "ave/atom" else 0])
        if every and view.setting("ntimestep") % every:
            raise NotModelledError(f"its input, fix {name}, has values only every {every} steps")
    return ""


def _variable(view: View, name: str) -> str:
    style, *words = view.script.variables.get(name) or ("missing",)
    formula = " ".join(words) if style in ("equal", "atom", "vector") else ""
    if style == "missing":
        raise NotModelledError(f"its input, variable {name}, is not defined")
    if style == "python" or _DRAWS.search(formula):
        raise NotModelledError(f"reading its input, variable {name}, would change later results")
    if match := _OF_A_RUN.search(formula):
        raise NotModelledError(f"its input, variable {name}, uses {match[0].rstrip('(')}, which needs a run")
    return formula
