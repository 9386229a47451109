"""Faults of LAMMPS that lie in a setting and not in a style, each recognised by its behaviour."""

from __future__ import annotations

import numpy as np

from lammps_ext.engine.atoms import special_lists
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.reference.force_settings import ForceSettings, special_shells
from lammps_ext.session.live_view import LiveView

_ONE_SIDED = (
    "with 'special_bonds angle yes', the second and fourth atom of a dihedral are a 1-3 pair for the fourth atom only, "
    "so their weight depends on the order of the atoms; list them in an angle too"
)
_UNSCALED_TAIL = "pair_style hybrid/scaled does not scale the tail correction"


def setting_fault(view: LiveView, around: ForceSettings, lammps: Evaluation, reference: Evaluation) -> str:
    """The known fault that makes a pair style differ from its reference, if there is one."""
    if around.needs_angle and _is_one_sided(view, around):
        return _ONE_SIDED
    if around.scale not in (0, 1) and reference.unbooked_energy:
        excess = reference.unbooked_energy * (1 / around.scale - 1)
        gaps = {
            "energy": abs(lammps.energy - reference.energy - excess),
            "forces": float(np.abs(lammps.forces - reference.forces).max()),
        }
        limits = {name: TOLERANCE * reference.scales[name] + reference.slack[name] for name in gaps}
        if all(gap <= limits[name] + TOLERANCE * abs(excess) for name, gap in gaps.items()):
            return _UNSCALED_TAIL
    if around.scale == 0 and lammps.energy and not lammps.energies.any():
        return _UNSCALED_TAIL
    return ""


def _is_one_sided(view: LiveView, around: ForceSettings) -> bool:
    """Whether LAMMPS's 1-3 lists have the right pairs, but some in one direction only."""
    theirs = view.session.engine.call(special_lists)[1]
    ours = view.atoms.ids[special_shells(view.atoms, around)[1]]
    return len(theirs) < len(ours) and np.array_equal(np.unique(np.vstack([theirs, theirs[:, ::-1]]), axis=0), ours)
