"""What a fix may touch, which must be known of those without a reference too. An unlisted one may touch anything."""

from __future__ import annotations

import re

from lammps_ext.model.command import YES
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.traits import Trait, has_trait

_WATCHING = (
    r"ave/(time|atom|chunk|grid|histo|histo/weight|correlate|correlate/long|moments)|print|vector|halt|saed/vtk"
    r"|store/(state|force)|property/atom|box/relax|adapt(/fep)?|reaxff/(bonds|species)|pair|balance"
)
_LEAVES_FORCES = re.compile(
    rf"{_WATCHING}|nve(/limit|/noforce)?|n(ve|vt|pt|ph)(/sphere|/asphere)?|temp/(berendsen|rescale|csvr|csld)"
    r"|momentum|wall/reflect|deform|press/berendsen|recenter|move|heat|(qeq|acks2|qtpie)/.*"
)
_PUSHES_ITS_GROUP = (
    r"(add|set|ave|line|plane)force|langevin|viscous|gravity|efield|drag|indent|freeze|enforce2d|spring/self|shake"
    r"|wall/(lj93|lj126|lj1043|harmonic|morse|region|colloid|table|gran|gran/region)"
)
_CHANGES_FORCES_OF_ITS_GROUP = re.compile(rf"{_PUSHES_ITS_GROUP}|rattle|rigid(/n(ve|vt))?(/small)?")
_MOVES_NOTHING = re.compile(
    rf"{_WATCHING}|{_PUSHES_ITS_GROUP}|(qeq|acks2|qtpie)/.*|spring(/chunk|/rg)?|restrain|cmap|addtorque|colvars"
    r"|bond/(create|create/angle|break)|drude|external|efield/tip4p"
)
_MOVES_ITS_GROUP = re.compile(r"temp/(berendsen|rescale|csvr|csld)|momentum|wall/reflect|rattle|heat|ehex|langevin")
_PASSIVE = {
    r"print|saed/vtk|reaxff/bonds|ave/.*": "writes output",
    r"property/atom|store/(state|force)|vector|pair": "holds data",
    r"halt": "ends a run",
    r"balance": "divides the atoms among the ranks",
}


def leaves_forces(style: str) -> bool:
    """Whether a fix does nothing between the forces of the styles and the second half of the step."""
    return bool(_LEAVES_FORCES.fullmatch(style))


def pushed_group(fix: Definition) -> str:
    """The group whose forces a fix may change, or "" for none."""
    if leaves_forces(fix.style):
        return ""
    if fix.style == "spring" and fix.arguments[0] == "tether":
        return fix.group
    return fix.group if _CHANGES_FORCES_OF_ITS_GROUP.fullmatch(fix.style) else "all"


def may_add_virial(fix: Definition) -> bool:
    """Whether the pressure may have a share from a fix. Constraints have one by default, and external forces do not."""
    if choice := fix.modified("virial"):
        return choice in YES
    is_external = re.fullmatch(rf"{_PUSHES_ITS_GROUP}|spring(/chunk|/rg)?", fix.style) and fix.style != "shake"
    return not (is_external or leaves_forces(fix.style) or fix.style in ("deposit", "pour", "evaporate"))


def moved_group(fix: Definition) -> str:
    """The group whose positions or velocities a fix may change other than through their forces, or "" for none."""
    if _MOVES_NOTHING.fullmatch(fix.style) and "gjf" not in fix.arguments:
        return ""
    integrates = has_trait("fix", fix.style, Trait.INTEGRATES) and not has_trait("fix", fix.style, Trait.BAROSTATS)
    return fix.group if integrates or _MOVES_ITS_GROUP.fullmatch(fix.style) else "all"


def may_push_unseen(style: str) -> bool:
    """Whether a fix may change the forces elsewhere in a step than in its turn behind the force styles."""
    is_known = leaves_forces(style) or _CHANGES_FORCES_OF_ITS_GROUP.fullmatch(style)
    return not (is_known or has_action(find_style("fix", style)))


def rests_in_minimization(style: str) -> bool:
    """Whether a fix is known to act in the steps of a run only."""
    return any(has_trait("fix", style, trait) for trait in (Trait.INTEGRATES, Trait.THERMOSTATS, Trait.BAROSTATS))


def passive_role(style: str) -> str:
    """What a fix does that leaves the simulation alone, or "" for any other."""
    return next((what for pattern, what in _PASSIVE.items() if re.fullmatch(pattern, style)), "")
