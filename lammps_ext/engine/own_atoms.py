"""The atoms that a user's function is given in the middle of a step."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lammps_ext.engine.atoms import current_box, image_flags, local
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints


def picked(values: Array, rows: Ints | None) -> Array:
    """A copy of some rows, or with None of all."""
    return values.copy() if rows is None else values.take(rows, axis=0)


class OwnAtoms:
    """One rank's atoms of a group, in LAMMPS's order, which changes during a run. The arrays are copies.

    Attributes
    ----------
    ids, types, positions
        Positions may lie a little outside a periodic box, and jump when LAMMPS wraps them.
    step
        The number of the present step.
    unwrapped, velocities, charges
        These are fetched when they are first read, which must be during the call.
    """

    def __init__(
        self, instance: Instance, rows: Ints | None, step: int, ids: Ints, types: Ints, positions: Floats
    ) -> None:
        self._instance: Instance | None = instance
        self._rows = rows
        self.step, self.ids, self.types, self.positions = step, ids, types, positions

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{len(self)} atoms of one rank on step {self.step}>"

    @cached_property
    def unwrapped(self) -> Floats:
        """The positions with their image flags applied."""
        instance = self._live("unwrapped")
        shifts = picked(image_flags(instance), self._rows).astype(float) @ current_box(instance).vectors
        return np.asarray(picked(local(instance, "x", 3), self._rows) + shifts)

    @cached_property
    def velocities(self) -> Floats:
        """In a run, those of half a step before the positions."""
        return picked(local(self._live("velocities"), "v", 3), self._rows)

    @cached_property
    def charges(self) -> Floats:
        instance = self._live("charges")
        if instance.setting("q_flag") <= 0:
            raise InputError("the atoms have no charges: use an atom style such as 'charge' or 'full'")
        return picked(local(instance, "q"), self._rows)

    def move(self, displacements: Floats) -> None:
        """Shift these copies, and not LAMMPS's atoms."""
        self.positions += displacements
        self.unwrapped += displacements

    def expire(self) -> None:
        """LAMMPS goes on, so its arrays no longer belong to these atoms."""
        self._instance = None

    def _live(self, name: str) -> Instance:
        if self._instance is None:
            raise InputError(f"step {self.step} is over: read atoms.{name} while the function is being called")
        return self._instance
