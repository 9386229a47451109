"""pair_style harmonic/cut."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("harmonic/cut")
@dataclass(frozen=True)
class HarmonicCut(TwoBody):
    """E = k (cutoff - r)^2

    Parameters
    ----------
    coefficients
        For each pair of types: k (energy / length^2) and the cutoff (length).
    """

    columns = ("k", "cutoff")
    optional = ()
    mixing = (("k", "cutoff"),)

    def energy(self, r: Array, k: Array, cutoff: Array) -> Array:
        return np.asarray(k * (cutoff - r) ** 2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (0.2, 3.5), (2, 2): (0.5, 2.5), (3, 3): (0.1, 3.0)}, mix="sixthpower")]
