"""The hexatic order of one rank's own atoms, from those and its ghost atoms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.engine.atoms import current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.model.arrays import Bools, Ints
from lammps_ext.styles.compute.hexorder import HexOrder, half_lengths


@dataclass(frozen=True, eq=False)
class HexOrderWork:
    """Fills the per-atom array `target`: the real and imaginary part for each selection, then the counts.

    `unlisted` tells, for 1, 2 and 3 bonds apart, whether such atoms are no neighbours.
    """

    style: HexOrder
    target: str
    selected: Bools
    unlisted: tuple[bool, ...]

    def __call__(self, instance: Instance) -> None:
        from lammps_ext.fast.hexorder import Atoms, hexorder

        count, points = instance.setting("nlocal"), local(instance, "x", 3, ghosts=True)
        if not count:
            return
        if not np.isfinite(points).all():
            local(instance, self.target, 3 * self.selected.shape[1])[:] = np.nan
            return
        types, tags = (local(instance, name, ghosts=True).astype(np.int64) for name in ("type", "id"))
        atoms = Atoms(
            np.ones(count, bool),
            types,
            self.selected,
            tags,
            self._hidden(instance),
            half_lengths(current_box(instance)),
        )
        no_images = np.empty(0, np.int32)
        values, counts = hexorder(
            lambda reach: (points, no_images), atoms, self.style.cutoff or 0.0, self.style.nnn or 0, self.style.degree
        )
        local(instance, self.target, 3 * values.shape[1])[:] = np.hstack([values.view(np.float64), counts])

    def _hidden(self, instance: Instance) -> Ints:
        if not any(self.unlisted) or not instance.value("nbonds"):
            return np.zeros((0, 0), np.int64)
        width = instance.setting("maxspecial")
        levels = np.sum(np.arange(width)[:, None] >= local(instance, "nspecial", 3)[:, None], axis=2)
        return np.where(np.array([*self.unlisted, False])[levels], local(instance, "special", width), 0).astype(
            np.int64
        )
