"""pair_style lj/charmm/coul/long/soft."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.charmm import CharmmLj, energy_switch
from lammps_ext.styles.pair.soft_core import EXAMPLE_SOFT, SoftLj, SoftLongCoulomb


@register("lj/charmm/coul/long/soft")
@dataclass(frozen=True)
class LjCharmmCoulLongSoft(CharmmLj, SoftLongCoulomb, SoftLj):
    """As lj/cut/coul/long/soft, with the Lennard-Jones part switched off smoothly between `inner` and `cutoff`

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy), sigma (distance) and lambda (0 to 1), and optionally the epsilon and
        the sigma of 1-4 pairs.
    n : float
        The power of lambda, usually 1 or 2.
    alpha_lj : float
        The softness of the Lennard-Jones core (no unit), usually 0.5.
    alpha_c : float
        The softness of the Coulomb core (distance^2), usually 10 Angstrom^2.
    inner : float
        Where the Lennard-Jones term starts to be switched off (distance).
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    columns = SoftLj.columns
    supports = ()

    coulomb_cutoff: float | None = None

    def energy(self, r: Array, epsilon: Array, sigma: Array, activation: Array) -> Array:  # type: ignore[override]
        return np.asarray(
            SoftLj.energy(self, r, epsilon, sigma, activation) * energy_switch(r, self.inner, self.cutoff)
        )

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SOFT, 2, 0.5, 10, 3.0, 4.0, 4.2)]
