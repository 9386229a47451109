"""What all computes share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.styles.defined import Defined
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True)
class Compute(Defined):
    """A compute. `id` and `group` are its own and its group's name in a simulation.

    A subclass is a frozen dataclass with `words`, `from_words`, and either `expected` or a method
    `reference(atoms, group, around)` that returns the values of its first output.
    """

    kind: ClassVar[str] = "compute"

    def expected(self, view: View) -> list[Expected]:
        """The values that LAMMPS should have for this compute, and their scale."""
        if not hasattr(self, "reference"):
            raise NotModelledError("there is no reference for this style")
        values = np.asarray(self.reference(view.atoms, view.group(self.group), view.force_settings()))
        rows = ("atom", view.atoms.ids) if values.shape[:1] == (len(view.atoms),) else None
        lammps = view.output("compute", self.id)
        return [Expected(values, float(np.abs(values).max(initial=0)), rows=rows, lammps=lammps)]
