"""pair_style coul/slater/long."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import ewald
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import real, register
from lammps_ext.styles.pair.coulomb import Coulomb, add_pair_terms
from lammps_ext.styles.traits import Trait


@register("coul/slater/long")
@dataclass(frozen=True)
class CoulSlaterLong(Coulomb):
    """E = C q_i q_j (erfc(g r) - (1 + r / decay) exp(-2 r / decay)) / (dielectric r), for smeared charges

    Parameters
    ----------
    coefficients : dict
        For each pair of types: nothing, as in `{('*', '*'): ()}`.
    decay : float
        The decay length of a charge (distance).
    cutoff : float
        Where the interaction ends (distance).
    """

    columns = ()
    optional = ()
    mixing = ()
    traits = (Trait.USES_ERFC,)
    single_pair_fault = "for a single pair, coul/slater/long does not weigh the smearing term by special_bonds"

    decay: float
    cutoff: float

    def __post_init__(self) -> None:
        super().__post_init__()
        real(f"decay of pair {self.name}", self.decay, 0, strict=True)

    def add_coulomb(self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings) -> None:
        ewald.add_real_space(tally, pairs, charges, weights, around, math.inf, 0.0)
        weighted = charges if self.faulty else charges * weights

        def smearing(r: Array) -> Array:
            return np.asarray(-weighted * (1 + r / self.decay) * np.exp(-2 * r / self.decay) / r)

        add_pair_terms(tally, pairs, smearing)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): ()}, 0.8, 4.0)]
