"""pair_style lj/cubic."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.reference.evaluation import derivative
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import lennard_jones
from lammps_ext.styles.pair.two_body import TwoBody

_INFLECTION = (26 / 7) ** (1 / 6)


@register("lj/cubic")
@dataclass(frozen=True)
class LjCubic(TwoBody):
    """lj/cut up to its inflection point, and then a cubic that ends flat at zero, 67/48 times as far out

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy) and sigma (length).
    """

    columns = ("epsilon", "sigma")
    optional = ()
    positive = ("sigma",)
    mixing = (("epsilon", "sigma"),)

    def _filled(self, values: Sequence[Any]) -> dict[str, float]:
        entry = super()._filled(values)
        return entry | {"cutoff": 67 / 48 * _INFLECTION * entry["sigma"]}

    def energy(self, r: Array, epsilon: Array, sigma: Array, cutoff: Array) -> Array:
        core, start = partial(lennard_jones, epsilon=epsilon, sigma=sigma), _INFLECTION * sigma
        past, slope = r - start, derivative(core, [start], 0)
        cubic = core(start) + slope * (past - past**3 / (3 * (cutoff - start) ** 2))
        return np.where(r.real <= start, core(r), cubic)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (0.2, 2.0), (2, 2): (0.05, 1.5), (3, 3): (0.1, 1.7)})]
