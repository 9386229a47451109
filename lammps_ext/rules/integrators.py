"""The fixes that move atoms, and the atoms that they move."""

from __future__ import annotations

import numpy as np

from lammps_ext.model.arrays import Bools
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import View


def integrators(view: View) -> list[Definition]:
    """The fixes in force that integrate. It reads no per-atom data."""
    return [fix for fix in view.script.fixes.values() if has_trait("fix", fix.style, Trait.INTEGRATES)]


def bodies_given_by(fix: Definition) -> str:
    """The word that says how a fix's rigid bodies are chosen, such as "group" or "molecule", or "" if it has none."""
    return fix.arguments[0] if fix.style.startswith(("rigid", "poems")) else ""


def moves_whole_group(fix: Definition) -> bool:
    """Rigid bodies that are listed or numbered by the script may leave out atoms of the fix's group."""
    return bodies_given_by(fix) not in ("group", "custom", "file")


def moved_by(view: View, *fixes: Definition) -> Bools:
    """The atoms that any of these fixes moves. For `rigid custom` and `poems file` it is all that it may move."""
    moved = np.zeros(len(view.atoms), bool)
    for fix in fixes:
        members, words = view.group(fix.group), fix.arguments
        if bodies_given_by(fix) == "group":
            bodies = words[1:] if fix.style == "poems" else words[2 : 2 + int(words[1])]
            members &= np.any([view.group(body) for body in bodies], axis=0)
        moved |= members
    return moved


def arrangement(view: View) -> tuple[object, ...]:
    """A value that stays the same for as long as the fixes and the groups do."""
    fixes = [(fix.origin, fix.id, fix.group, fix.style) for fix in view.script.fixes.values()]
    return len(view.script.kept.get("group", ())), *fixes
