"""Reading computes that rest on what LAMMPS tallied when it last computed the forces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Expected, View

#: LAMMPS's names for the last step on which it tallied each atom's energy, and each atom's virial.
ENERGIES, VIRIALS = "eflag_atom", "vflag_atom"


def require_tallied(view: View, *tallies: str) -> None:
    """Have these tallied on the present step: LAMMPS raises an error if a compute is read without them."""

    def are_tallied() -> bool:
        return all(view.setting(name) == view.setting("ntimestep") for name in tallies)

    if not are_tallied():
        view.evaluate_again()
    if not are_tallied():
        raise NotModelledError("LAMMPS has not tallied the atoms' shares on this step, and cannot be asked to")


def lammps_share(view: View, style: str, *words: str) -> Floats:
    """LAMMPS's values of such a per-atom compute, for all atoms."""
    with view.with_copies({"share": ("all", style, *words)}) as copies:
        return np.asarray(copies.output("compute", "share", "atom"))


def agrees(expected: Expected) -> bool:
    """Whether LAMMPS's values, which must be given, are within the tolerance."""
    gap = np.abs(np.asarray(expected.lammps) - np.asarray(expected.values)).max(initial=0)
    return bool(gap <= expected.tolerance * expected.scale)


def with_current_values(view: View, compare: Callable[[], list[Expected]]) -> list[Expected]:
    """`compare()`, and if that differs, `compare()` after a fresh evaluation.

    What LAMMPS holds may come from an old neighbour list, or from before a fix changed positions or velocities.
    """
    rows = compare()
    if all(map(agrees, rows)):
        return rows
    if _would_split_anew(view):
        raise NotModelledError("its values may be older than the state, and a fresh evaluation changes the Ewald sum")
    if obstacle := view.evaluate_again():
        raise NotModelledError(f"its values may be older than the state, and {obstacle}")
    return compare()


def require_no_doubt(view: View) -> None:
    """Raise if a difference from the references of the force styles may be no one's fault."""
    for share in view.shares:
        if share.reference and share.reference.borderline:
            raise NotModelledError(f"some terms of {share.kind} {share.name} lie exactly on their cutoff or threshold")
        if share.kind != "kspace" and view.script.forces[share.kind].inherits:
            raise NotModelledError("the restart file may hold settings that the script does not give")


def _would_split_anew(view: View) -> bool:
    styles = [fix.style for fix in view.script.fixes.values()]
    changes_box = any(style in ("box/relax", "deform") or has_trait("fix", style, Trait.BAROSTATS) for style in styles)
    return changes_box and any(share.kind == "kspace" for share in view.shares)
