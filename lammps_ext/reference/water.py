"""The massless charge site M of four-site water, after Feenstra, Hess and Berendsen (1999).

M is a fixed linear combination of its molecule's atoms. So its force goes to them with the same weights, and the virial
of the sites is that of the atoms.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.snapshot import Snapshot


@dataclass(frozen=True)
class Water:
    """A four-site water model: M = O + alpha ((H1 + H2) / 2 - O), with alpha = qdist / (length cos(angle / 2)).

    Parameters
    ----------
    oxygen, hydrogen
        The atom types. An oxygen's hydrogens have the next two atom IDs.
    qdist
        The distance from O to M in a molecule at rest.
    length, angle
        The O-H distance and the H-O-H angle, in degrees, of a molecule at rest.
    """

    oxygen: int
    hydrogen: int
    qdist: float
    length: float
    angle: float

    def __post_init__(self) -> None:
        if not (self.length > 0 and 0 <= self.angle < 180 and 0 <= self.alpha <= 1):
            raise InputError(
                f"qdist {self.qdist:g} puts the charge outside a water molecule with bonds of {self.length:g} "
                f"and an angle of {self.angle:g} degrees"
            )

    @property
    def alpha(self) -> float:
        """The weight of the two hydrogens together."""
        return self.qdist / (self.length * math.cos(math.radians(self.angle) / 2))


class ChargeSites:
    """Where the charges of a snapshot are. `offsets` has the vector from each atom to its charge."""

    def __init__(self, water: Water, atoms: Snapshot) -> None:
        self._alpha = water.alpha
        self._oxygens = oxygens = np.flatnonzero(atoms.types == water.oxygen)
        ids, types = np.append(atoms.ids, [0, 0]), np.append(atoms.types, [0, 0])
        self.offsets = np.zeros((len(atoms), 3))
        for k in (1, 2):  # rows are sorted by ID
            broken = (ids[oxygens + k] != ids[oxygens] + k) | (types[oxygens + k] != water.hydrogen)
            if broken.any():
                raise InputError(
                    f"the TIP4P oxygen {ids[oxygens[broken][0]]} must be followed by two atoms of the type "
                    f"{water.hydrogen}, with the next two IDs"
                )
            arms = atoms.box.minimum_image(atoms.positions[oxygens + k] - atoms.positions[oxygens])
            self.offsets[oxygens] += self._alpha / 2 * arms

    def spread(self, values: Floats) -> Floats:
        """The forces or energies of the atoms, given those of the sites, a row for each."""
        spread = values.copy()
        spread[self._oxygens] *= 1 - self._alpha
        for k in (1, 2):
            spread[self._oxygens + k] += self._alpha / 2 * values[self._oxygens]
        return spread
