"""dihedral_style spherical."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import Series
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("spherical")
@dataclass(frozen=True)
class Spherical(Series, DihedralStyle):
    """E = sum of C (u - cos(K (phi - a))) (v - cos(L (theta1 - b))) (w - cos(M (theta2 - c)))

    phi runs from 0 to 360 degrees. theta1 is the angle ijk, and theta2 the angle jkl.

    Parameters
    ----------
    terms
        A row (C, K, a, u, L, b, v, M, c, w) for each term. C is an energy; a, b and c are in degrees.
    """

    terms: Sequence[Sequence[float]]

    columns = ("C", "K", "a", "u", "L", "b", "v", "M", "c", "w")

    fault: ClassVar[str] = "the virial has the wrong sign in the part of the first atom; the forces are right"

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        (phi,) = super().coordinates(arms, as_lammps)
        at_k = geometry.angle([-arms[1], arms[2] - arms[1]], as_lammps, clamps=False)
        theta2 = replace(at_k, gradients={1: -at_k.gradients[0] - at_k.gradients[1], 2: at_k.gradients[1]})
        return [replace(phi, value=phi.value % (2 * np.pi)), geometry.angle(arms, as_lammps, clamps=False), theta2]

    def energy(self, phi: Array, theta1: Array, theta2: Array) -> Array:
        def factor(x: Array, frequency: float, shift: float, offset: float) -> Array:
            return np.asarray(offset - np.cos(frequency * (x - np.radians(shift))))

        return np.asarray(
            sum(
                row[0] * factor(phi, *row[1:4]) * factor(theta1, *row[4:7]) * factor(theta2, *row[7:])
                for row in self.terms
            )
        )

    def borderline(self, phi: Floats, theta1: Floats, theta2: Floats) -> int:
        """Unless each K is whole, the energy jumps where phi passes 0."""
        return int(np.count_nonzero((np.cos(phi) == 1) & any(row[1] % 1 for row in self.terms)))

    def add_terms(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings, faulty: bool
    ) -> None:
        if faulty:
            coordinates = self.coordinates(arms, around.as_lammps)
            tally.add(rows, [-arms[0], *arms[1:]], coordinates, self.energy)
        else:
            super().add_terms(tally, atoms, rows, arms, around, faulty)

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls([(6.9, 1, 93.9, 1, 1, 80, 0.2, 2, 70, 0.3), (4.9, 1.5, 20, 0, 1.5, 74.4, 1, 0, 0, 0)])]
