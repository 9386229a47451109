"""pair_style lj/charmm/coul/long."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.coulomb import LongCoulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ, lennard_jones


@register("lj/charmm/coul/long")
@dataclass(frozen=True)
class LjCharmmCoulLong(LongCoulomb):
    """As lj/cut/coul/long, with the Lennard-Jones part switched off smoothly between `inner` and `cutoff`"""

    columns = ("epsilon", "sigma")
    optional = (("epsilon14", "epsilon"), ("sigma14", "sigma"))
    mixing = (("epsilon", "sigma"), ("epsilon14", "sigma14"))
    default_mix = "arithmetic"

    inner: float
    cutoff: float
    coulomb_cutoff: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.inner >= self.cutoff:
            raise InputError(f"the inner cutoff {self.inner} must be less than the cutoff {self.cutoff}")

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        inner, outer = self.inner**2, self.cutoff**2
        switch = (outer - r**2) ** 2 * (outer + 2 * r**2 - 3 * inner) / (outer - inner) ** 3
        return np.asarray(lennard_jones(r, epsilon, sigma) * np.where(np.real(r) > self.inner, switch, 1))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0, table=8)]
