"""pair_style lj/cut/coul/long/soft."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.pair.soft_core import EXAMPLE_SOFT, SoftLj, SoftLongCoulomb


@register("lj/cut/coul/long/soft")
@dataclass(frozen=True)
class LjCutCoulLongSoft(SoftLongCoulomb, SoftLj):
    """lj/cut/soft plus coul/long/soft

    Parameters
    ----------
    coefficients : dict
        For each pair of types: epsilon (energy), sigma (distance) and lambda (0 to 1), and optionally a cutoff
        (distance).
    n : float
        The power of lambda, usually 1 or 2.
    alpha_lj : float
        The softness of the Lennard-Jones core (no unit), usually 0.5.
    alpha_c : float
        The softness of the Coulomb core (distance^2), usually 10 Angstrom^2.
    cutoff : float
        Where the short-range term ends (distance).
    coulomb_cutoff : float, optional
        Where the Coulomb term ends (distance). Default: `cutoff`.
    """

    cutoff: float
    coulomb_cutoff: float | None = None

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SOFT, 2, 0.5, 10, 3.6, 4.2, tail=True)]
