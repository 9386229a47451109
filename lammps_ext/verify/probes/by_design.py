"""When a force need not be the derivative of the energy."""

from __future__ import annotations

import numpy as np

from lammps_ext.engine.values import property_values
from lammps_ext.session.session import Session
from lammps_ext.styles.traits import Trait


def inexact_by_design(session: Session, *kinds: str) -> str:
    """The reason, for the first style of these kinds that has one. All ranks must ask."""
    state = session.state
    for trait in (Trait.NO_POTENTIAL, Trait.SEPARATE_TABLES, Trait.ROUGH_FORCES):
        for name in state.having(trait, *kinds):
            return f"{name}: {trait.value}"
    if "pair" in kinds and any("include" in words for words in state.kept.get("neigh_modify", [])):
        return "under 'neigh_modify include', LAMMPS keeps the forces of that group only"
    for name in state.style_names("pair") if "pair" in kinds else ():
        if name == "coul/streitz" and "wolf" in state.forces["pair"].arguments:
            return f"{name}: Wolf's method shifts the force to zero at the cutoff, but not the slope of the energy"
        if name.startswith("spin/") and not _moves_spin_lattice(session):
            return f"{name}: it exerts no force on the atoms without 'fix nve/spin lattice moving'"
        if name == "eff/cut":
            return f"{name}: its energy and virial also depend on the electrons' radii, which a probe does not vary"
        if name.endswith("coul/long/cs") and state.style_names("bond"):
            return f"{name}: between a core and its shell, the error of the polynomial for erfc rivals the force"
        if name.endswith("/dielectric") and _has_interfaces(session):
            return f"{name}: each atom's force is scaled by its own epsilon, and these differ"
    return ""


def _moves_spin_lattice(session: Session) -> bool:
    fixes = [fix for fix in session.state.fixes.values() if fix.style == "nve/spin"]
    return any(not {"frozen", "no"} & {*fix.arguments} for fix in fixes)


def _has_interfaces(session: Session) -> bool:
    return len(np.unique(session.engine.call(property_values, "epsilon").values)) > 1
