"""pair_style lj/gromacs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ
from lammps_ext.styles.pair.two_body import TwoBody


def _switched(r: Array, power: int, inner: Array, cutoff: Array) -> Array:
    """r^-power with GROMACS's switching function."""
    end, slope, bend = cutoff**-power, -power * cutoff ** -(power + 1), power * (power + 1) * cutoff ** -(power + 2)
    width, past = cutoff - inner, np.where(r.real > inner, r - inner, 0)
    a = (-3 * slope + width * bend) / width**2
    b = (2 * slope - width * bend) / width**3
    c = -end + width * slope / 2 - width**2 * bend / 12
    return np.asarray(r**-power + a / 3 * past**3 + b / 4 * past**4 + c)


@register("lj/gromacs")
@dataclass(frozen=True)
class LjGromacs(TwoBody):
    """lj/cut plus a constant, and beyond inner a quartic, so that the energy and two derivatives end at zero

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length), and optionally both inner and cutoff.
    inner, cutoff
        The lengths between which the quartic acts, for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma")
    optional = (("inner", "inner"), ("cutoff", "cutoff"))
    mixing = (("epsilon", "sigma"),)

    inner: float
    cutoff: float

    def _entry(self, types: Any, values: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
        types, values = super()._entry(types, values)
        entry = self._filled(values)
        if len(values) == 3:
            raise InputError(f"pair {self.name} takes both inner and cutoff for a pair of types, or neither")
        if not 0 < entry["inner"] < entry["cutoff"]:
            raise InputError(f"inner of pair {self.name} must lie between 0 and the cutoff")
        return types, values

    def energy(self, r: Array, epsilon: Array, sigma: Array, inner: Array, cutoff: Array) -> Array:
        return np.asarray(
            4 * epsilon * (sigma**12 * _switched(r, 12, inner, cutoff) - sigma**6 * _switched(r, 6, inner, cutoff))
        )

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_LJ | {(2, 2): (0.05, 1.1, 2.0, 3.1)}, 2.8, 4.0)]
