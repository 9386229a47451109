"""pair_style lj/smooth/linear."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, lennard_jones
from lammps_ext.styles.pair.two_body import Tables, TwoBody, force_shifted


@register("lj/smooth/linear")
@dataclass(frozen=True)
class LjSmoothLinear(TwoBody):
    """lj/cut less its tangent at the cutoff

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma")
    mixing = (("epsilon", "sigma"),)
    fault = "the weights of special_bonds scale the force, but not the energy"

    cutoff: float

    def energy(self, r: Array, epsilon: Array, sigma: Array, cutoff: Array) -> Array:
        return force_shifted(partial(lennard_jones, epsilon=epsilon, sigma=sigma), r, cutoff)

    def add_terms(
        self, tally: Tally, atoms: Snapshot, pairs: Pairs, bonds_apart: Ints, tables: Tables, around: ForceSettings
    ) -> None:
        super().add_terms(tally, atoms, pairs, bonds_apart, tables, around)
        if self.faulty:
            lacking = np.where(around.unlisted, 0, 1 - np.array([1, *around.special_lj]))[bonds_apart]
            energies = lacking * self._formula(tables, (atoms.types[pairs.i], atoms.types[pairs.j]))(pairs.r)
            tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], lambda r: energies + 0 * r)

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0)]
