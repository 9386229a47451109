"""The units of `compute stress/atom`, and what a script's variables make of them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from lammps_ext.model.thermo_units import column_unit
from lammps_ext.styles.recorded import Recorded
from lammps_ext.styles.script_state import ScriptState

_STYLES = ("stress/atom", "centroid/stress/atom")
_REFERENCE = re.compile(r"\b[cfvCF]_\w+")
_BOX_SIZE = re.compile(r"\b(vol|l[xyz]|cell[abc]|[xyz]hi|density)\b")
#: The variables that are named for one compute.
_NAMED = 3


def stress_units(script: ScriptState) -> Iterator[tuple[str, str]]:
    """A topic and a sentence for each such compute, and for each variable that ends a calculation with it."""
    stresses = [compute for compute in script.computes.values() if compute.style in _STYLES]
    if not stresses:
        return
    definitions = _definitions(script)
    inputs = {name: _inputs(name, definitions) for name in definitions if name.startswith("v_")}
    inner = set().union(*inputs.values())
    fluxes = [compute for compute in script.computes.values() if compute.style == "heat/flux"]
    size = "area" if script.latest.get("dimension") == ("2",) else "volume"
    # The values are the same in two dimensions, where LAMMPS's pressure has a length more in its unit.
    factors = ["PotEng"] if script.units == "lj" else ["Press", "Volume"]
    unit = " ".join(column_unit(heading, script.units) for heading in factors)
    for compute in stresses:
        reference = f"c_{compute.id}"
        users = [name for name, used in inputs.items() if reference in used and name not in inner]
        if not users and any(compute.id in flux.arguments for flux in fluxes):  # which needs just these units
            continue
        yield (
            f"stress {compute.origin}",
            f"Compute {compute.id} ({compute.style}, {compute.origin}) gives pressure times {size}, in {unit}. "
            f"It is a stress only after division by the atoms' {size}.",
        )
        for name in users[:_NAMED]:
            variable = definitions[name]
            sources = [definitions[one] for one in (name, *inputs[name]) if one in definitions]
            if not any(map(_names_a_volume, sources)):
                yield (
                    f"stress in {variable.origin}",
                    f"Variable {name[2:]} ({variable.origin}) uses compute {compute.id}, and names neither the box's "
                    f"size nor a Voronoi {size}: unless a number in it is one, it is still pressure times {size}.",
                )


def _definitions(script: ScriptState) -> dict[str, Recorded]:
    """The words of each compute, fix and variable, under the name by which a formula refers to it."""
    kinds: dict[str, Mapping[str, Recorded]] = {"c": script.computes, "f": script.fixes, "v": script.variables}
    return {f"{letter}_{name}": words for letter, defined in kinds.items() for name, words in defined.items()}


def _inputs(name: str, definitions: dict[str, Recorded]) -> set[str]:
    """All that it refers to, directly or through others."""
    found: set[str] = set()
    pending = [name]
    while pending:
        text = " ".join(definitions.get(pending.pop(), ()))
        new = {word[0].lower() + word[1:] for word in _REFERENCE.findall(text)} - found
        found |= new
        pending += new
    return found


def _names_a_volume(words: Recorded) -> bool:
    return "voronoi/atom" in words or _BOX_SIZE.search(" ".join(words)) is not None
