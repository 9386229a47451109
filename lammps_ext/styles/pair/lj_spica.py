"""pair_style lj/spica."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.mie_cut import mie
from lammps_ext.styles.pair.two_body import TwoBody

EXPONENTS = {"lj9_6": (9, 6), "lj12_4": (12, 4), "lj12_5": (12, 5), "lj12_6": (12, 6)}
EXAMPLE_SPICA = {
    ("*", "*"): ("lj9_6", 0.2, 1.5),
    (1, 2): ("lj12_4", 0.1, 1.3, 3.1),
    (2, 2): ("lj12_5", 0.3, 1.4),
    (2, 3): ("lj12_6", 0.1, 1.6),
}


@register("lj/spica")
@dataclass(frozen=True)
class LjSpica(TwoBody):
    """mie/cut with the exponents 9-6, 12-4, 12-5 or 12-6

    Parameters
    ----------
    coefficients
        For each pair of types: one of "lj9_6", "lj12_4", "lj12_5" and "lj12_6", epsilon (energy), sigma (length) and
        optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma")
    keywords = tuple(EXPONENTS)
    supports = ("shift",)

    cutoff: float

    def _entry(self, types: Any, values: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
        types, values = super()._entry(types, values)
        if self._numbers(values) != list(values[1:]):
            raise InputError(f"the coefficients of pair {self.name} must begin with one of {', '.join(EXPONENTS)}")
        return types, values

    def _filled(self, values: Sequence[Any]) -> dict[str, float]:
        n, m = next((EXPONENTS[word] for word in values if word in EXPONENTS), (0, 0))
        return super()._filled(values) | {"n": n, "m": m}

    def energy(self, r: Array, epsilon: Array, sigma: Array, n: Array, m: Array) -> Array:
        return mie(r, epsilon, sigma, n, m)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_SPICA, 4.0, shift=True)]
