"""pair_style wf/cut."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register, whole
from lammps_ext.styles.pair.two_body import TwoBody


@register("wf/cut")
@dataclass(frozen=True)
class WfCut(TwoBody):
    """E = epsilon alpha ((sigma / r)^(2 mu) - 1) ((cutoff / r)^(2 mu) - 1)^(2 nu), where alpha makes epsilon the depth

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length), the positive whole numbers nu and mu, and optionally
        a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma", "nu", "mu")
    positive = ("sigma",)

    cutoff: float

    def _entry(self, types: Any, values: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
        types, (epsilon, sigma, nu, mu, *cutoff) = super()._entry(types, values)
        return types, (epsilon, sigma, whole("nu", nu, 1), whole("mu", mu, 1), *cutoff)

    def energy(self, r: Array, epsilon: Array, sigma: Array, nu: Array, mu: Array, cutoff: Array) -> Array:
        ratio = (cutoff / sigma) ** (2 * mu)
        alpha = 2 * nu * ratio * ((1 + 2 * nu) / (2 * nu * (ratio - 1))) ** (2 * nu + 1)
        return np.asarray(epsilon * alpha * ((sigma / r) ** (2 * mu) - 1) * (((cutoff / r) ** (2 * mu) - 1) ** 2) ** nu)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.2, 1.5, 1, 1), (1, 2): (0.1, 1.3, 2, 1, 3.0), (2, 3): (0.1, 1.3, 1, 3)}, 4.0)]
