"""fix aveforce."""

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


@register("aveforce")
@dataclass(frozen=True)
class AveForce(ComponentFix):
    """Gives all atoms the same force, F = mean(F) + (x, y, z)

    Its vector is the total force on those atoms beforehand.

    Parameters
    ----------
    x, y, z
        In force units, 0 by default. "v_NAME" is an equal-style variable, and None leaves a component unaveraged.
    region
        The ID of a region that atoms must also be in. There is none by default.
    """

    allows_null = True

    def action(self, view: View) -> Action:
        return _Average(self, view, has_energy=False)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.3, None, 0.0, group="some")]


class _Average(ComponentAction):
    def push(self, state: State) -> Tally:
        atoms = self.chosen(state)
        before = state.forces[atoms]
        if atoms.any():
            after = before.mean(axis=0) + self.components(state, atoms)
            state.forces[np.flatnonzero(atoms)[:, None], self.axes] = after[:, self.axes]
        return Tally(vector=before)
