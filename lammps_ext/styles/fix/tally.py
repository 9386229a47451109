"""The action of a fix that changes forces, and tells an energy, a vector or a virial along with them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import FIX_VIRIAL, Reading, State
from lammps_ext.styles.view import Expected


@dataclass(frozen=True)
class Tally:
    """The terms of what a fix sums up in a step. Their size is what an error is measured against.

    What is None is not compared in this step.

    Parameters
    ----------
    energy
        Terms of its scalar, in any shape.
    vector
        Terms of its vector, one in each row.
    virial
        Terms of its virial in energy units, one in each row: xx, yy, zz, xy, xz, yz.
    least_force, least_energy
        The smallest scales, for terms that are themselves small differences of large numbers.
    energy_note
        Said beside the energy in the report.
    """

    energy: Floats | None = None
    vector: Floats | None = None
    virial: Floats | None = None
    least_force: float = 0.0
    least_energy: float = 0.0
    energy_note: str = ""


def virial_terms(forces: Floats, arms: Floats) -> Floats:
    """F_a r_b for each atom, where ab is xx, yy, zz, xy, xz, yz."""
    return np.asarray(forces[:, [0, 1, 2, 0, 0, 1]] * arms[:, [0, 1, 2, 1, 2, 2]])


class TallyingAction(Action, ABC):
    """A subclass writes `push`. `has_energy` and `has_vector` say which outputs LAMMPS's fix has."""

    def __init__(self, fix: Fix, has_energy: bool = True, has_vector: bool = True) -> None:
        super().__init__(fix.group)
        self._energy, self._vector = Reading("fix", fix.id, "scalar"), Reading("fix", fix.id, "vector")
        self._tally = Tally()
        self.readings.append(FIX_VIRIAL)
        if has_energy:
            self.readings.append(self._energy)
        if has_vector:
            self.readings.append(self._vector)

    @abstractmethod
    def push(self, state: State) -> Tally:
        """Change the forces in place, and tell what the fix sums up meanwhile."""

    def add_force(self, state: State) -> None:
        self._tally = self.push(state)

    def compare_force(self, before: State, after: State) -> list[Expected]:
        found, tally = super().compare_force(before, after), self._tally
        found[0] = replace(found[0], scale=max(found[0].scale, tally.least_force))
        self.virial = tally.virial
        if tally.energy is not None:
            scale = max(float(np.abs(tally.energy).sum()), tally.least_energy)
            lammps = before.read(self._energy)
            found.append(Expected(tally.energy.sum(), scale, quantity="energy", lammps=lammps, note=tally.energy_note))
        if tally.vector is not None:
            total, scale = (
                tally.vector.sum(axis=0),
                max(float(np.abs(tally.vector).sum(axis=0).max()), tally.least_force),
            )
            rows = ("element", np.arange(1, len(total) + 1))
            found.append(Expected(total, scale, quantity="vector", rows=rows, lammps=before.read(self._vector)))
        return found
