"""Empty layers that span the box."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.model.snapshot import Snapshot

#: A layer is vacuum if it is this many spacings of the atoms thick. Graphite's layers are up to two apart.
_SPACINGS = 2.5
#: It must also have room for this many atoms at the mean density, or chance could have left it empty.
_MISSING_ATOMS = 20


@dataclass(frozen=True)
class Gap:
    """An empty layer across one axis. Its `middle` and its `fraction` are in units of that edge of the box."""

    axis: int
    middle: float
    fraction: float

    @property
    def axis_name(self) -> str:
        return "xyz"[self.axis]


def vacuum_gaps(atoms: Snapshot, vapour: float = 0.0) -> list[Gap]:
    """The widest empty layer across each axis that has one. It may hold the fraction `vapour` of the atoms.

    The space at the two ends of an axis counts as one layer, periodic or not.
    """
    count, box = len(atoms), atoms.box
    if count < _MISSING_ATOMS or not np.isfinite(atoms.positions).all():
        return []
    fractions = box.fractional(atoms.positions)
    fractions = np.where(box.periodic, fractions % 1, np.clip(fractions, 0, 1))
    stride = 1 + int(vapour * count)
    gaps = []
    for axis in range(box.dimension):
        places = np.sort(fractions[:, axis])
        spans = np.concatenate([places[stride:], places[:stride] + 1]) - places
        first = int(spans.argmax())
        widest = float(spans[first])
        spacing = (box.volume * max(1 - widest, 0) / count) ** (1 / box.dimension)
        if widest * count >= _MISSING_ATOMS + 2 * stride and widest * box.widths[axis] > _SPACINGS * spacing:
            gaps.append(Gap(axis, float(places[first] + widest / 2) % 1, widest))
    return gaps
