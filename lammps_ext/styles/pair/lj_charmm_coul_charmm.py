"""pair_style lj/charmm/coul/charmm."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.charmm import CharmmLj, energy_switch
from lammps_ext.styles.pair.coulomb import Coulomb, add_pair_terms
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ


@register("lj/charmm/coul/charmm")
@dataclass(frozen=True)
class LjCharmmCoulCharmm(CharmmLj, Coulomb):
    """lj/cut plus coul/cut, each with its energy switched off smoothly between an inner and an outer cutoff

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy) and sigma (distance), and optionally the epsilon and the sigma of 1-4
        pairs.
    inner : float
        Where the Lennard-Jones term starts to be switched off (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_inner : float, optional
        Where the Coulomb term starts to be switched off (distance). Default: `inner`.
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    fault = (
        "between the inner and the outer cutoff its Coulomb force lacks the slope of the switching function, so it is "
        "not the derivative of its energy"
    )

    coulomb_inner: float | None = None
    coulomb_cutoff: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.coulomb_inner is None) != (self.coulomb_cutoff is None):
            raise InputError(f"pair {self.name} takes both coulomb_inner and coulomb_cutoff, or neither")
        if self.coulomb_inner is not None and self.coulomb_inner >= self.coulomb_reach:
            raise InputError(f"the inner cutoff {self.coulomb_inner} must be less than the cutoff {self.coulomb_reach}")

    def add_coulomb(self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings) -> None:
        pairs, charges = pairs[weights != 0], (charges * weights)[weights != 0]
        inner = self.inner if self.coulomb_inner is None else self.coulomb_inner

        def energy(r: Array) -> Array:
            switch = energy_switch(np.real(r) if self.faulty else r, inner, self.coulomb_reach)
            return np.asarray(charges * self.coulomb(r) * switch)

        add_pair_terms(tally, pairs, energy)

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0, 3.3, 4.2)]
