"""pair_style cosine/squared."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import TwoBody


@register("cosine/squared")
@dataclass(frozen=True)
class CosineSquared(TwoBody):
    """E = -epsilon cos^2(pi (r - sigma) / (2 (cutoff - sigma))) beyond sigma, and -epsilon within

    "wca" adds epsilon ((sigma / r)^6 - 1)^2 within sigma. Where the cutoff equals sigma, that term is all there is.

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma (length), optionally a cutoff, and optionally the word "wca".
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma")
    keywords = ("wca",)
    positive = ("sigma",)

    cutoff: float

    def _entry(self, types: Any, values: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
        types, values = super()._entry(types, values)
        entry = self._filled(values)
        if "wca" in values[:-1]:
            raise InputError(f"'wca' must come last among the coefficients of pair {self.name}")
        if entry["cutoff"] < entry["sigma"] or (entry["cutoff"] == entry["sigma"] and not entry["wca"]):
            raise InputError(f"the cutoff of pair {self.name} must be above sigma, or with 'wca' equal to it")
        return types, values

    def modifiers(self) -> tuple[Word, ...]:
        """LAMMPS refuses even `mix` for this style."""
        return ()

    def energy(self, r: Array, epsilon: Array, sigma: Array, cutoff: Array, wca: Array) -> Array:
        has_well = cutoff > sigma
        well = np.cos(np.pi / 2 * (r - sigma) / np.where(has_well, cutoff - sigma, 1)) ** 2
        core = wca * ((sigma / r) ** 6 - 1) ** 2
        return np.asarray(epsilon * np.where(r.real < sigma, core - has_well, -well * has_well))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (0.3, 1.9, "wca"), (1, 1): (0.2, 2.0, 2.0, "wca"), (1, 2): (0.5, 2.1, 3.2)}, 4.0)]
