"""pair_style gauss."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array
from lammps_ext.reference.mixing import mixed_distance, mixed_energy
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("gauss")
@dataclass(frozen=True)
class Gauss(TwoBody):
    """E = -a exp(-b r^2)

    A mixed pair repels if either of its types repels itself.

    Parameters
    ----------
    coefficients
        For each pair of types: a (energy), b (1 / length^2) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("a", "b")
    mixing = ()
    supports = ("shift",)

    cutoff: float

    def energy(self, r: Array, a: Array, b: Array) -> Array:
        return np.asarray(-a * np.exp(-b * r**2))

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        if min(a["b"], b["b"]) <= 0:
            raise NotModelledError("b mixes as the length b^(-1/2), so it must be positive")
        widths = a["b"] ** -0.5, b["b"] ** -0.5
        sign = -1 if min(a["a"], b["a"]) < 0 else 1
        return {
            "a": sign * mixed_energy(self.mix, abs(a["a"]), abs(b["a"]), *widths),
            "b": mixed_distance(self.mix, *widths) ** -2,
            "cutoff": mixed_distance(self.mix, a["cutoff"], b["cutoff"]),
        }

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls({(1, 1): (1.0, 0.3), (2, 2): (-0.5, 0.2, 3.0), (3, 3): (0.7, 0.5)}, 4.0, mix="arithmetic", shift=True)
        ]
