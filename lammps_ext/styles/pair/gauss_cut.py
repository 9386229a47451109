"""pair_style gauss/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("gauss/cut")
@dataclass(frozen=True)
class GaussCut(TwoBody):
    """E = h exp(-(r - r_mh)^2 / (2 sigma_h^2)) / (sigma_h sqrt(2 pi))

    Parameters
    ----------
    coefficients
        For each pair of types: h (energy * length), r_mh and sigma_h (lengths) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("h", "r_mh", "sigma_h")
    positive = ("sigma_h",)
    mixing = (("h", "sigma_h"),)
    supports = ("shift",)

    cutoff: float

    def energy(self, r: Array, h: Array, r_mh: Array, sigma_h: Array) -> Array:
        return np.asarray(h * np.exp(-(((r - r_mh) / sigma_h) ** 2) / 2) / (sigma_h * np.sqrt(2 * np.pi)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (0.3, 2.0, 0.8), (2, 2): (0.1, 2.5, 0.5, 3.0), (3, 3): (0.2, 1.5, 1.0)}, 4.0, shift=True)]
