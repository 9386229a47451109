"""fix setforce."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.styles.base import register
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.components import ComponentAction, ComponentFix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally
from lammps_ext.styles.view import View


@register("setforce")
@dataclass(frozen=True)
class SetForce(ComponentFix):
    """Replaces the force on each atom, F = (x, y, z)

    Its vector is the total force on those atoms beforehand.

    Parameters
    ----------
    x, y, z
        In force units, 0 by default. "v_NAME" is an equal- or atom-style variable, and None keeps a component.
    region
        The ID of a region that atoms must also be in. There is none by default.
    """

    allows_null = True

    def action(self, view: View) -> Action:
        return _Replace(self, view, has_energy=False)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.3, None, -0.2, group="some")]


class _Replace(ComponentAction):
    def push(self, state: State) -> Tally:
        atoms = self.chosen(state)
        before = state.forces[atoms]
        state.forces[np.flatnonzero(atoms)[:, None], self.axes] = self.components(state, atoms)[:, self.axes]
        return Tally(vector=before)
