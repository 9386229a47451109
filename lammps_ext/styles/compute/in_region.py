"""Which atoms a compute with a group and a region takes."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools
from lammps_ext.styles.snapshot_view import SnapshotView
from lammps_ext.styles.view import View

#: Rounding may move a position or a surface by this fraction of the box's coordinates.
ROUNDING = 1e-12


def selected(view: View, group: str, region: str | None) -> Bools:
    """The atoms that are in both."""
    if region is None:
        return view.group(group)
    if isinstance(view, SnapshotView):
        raise NotModelledError(f"it has no region {region}: pass a mask as `group`")
    return view.group(group) & view.region(region).contains(view.atoms.positions)


def on_surface(view: View, group: str, region: str | None) -> Bools:
    """The atoms of the group that rounding may put on either side of the region's surface."""
    doubtful = np.zeros(len(view.atoms), bool)
    if region is not None:
        body, positions, box = view.region(region), view.atoms.positions, view.atoms.box
        inside, reach = body.contains(positions), ROUNDING * np.abs([box.lo, box.hi]).max()
        for direction in (*np.eye(3), *-np.eye(3)):
            doubtful |= body.contains(positions + reach * direction) != inside
    return doubtful & view.group(group)
