"""pair_style dpd."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait


@register("dpd")
@dataclass(frozen=True)
class Dpd(TwoBody):
    """E = a cutoff (1 - r / cutoff)^2 / 2: the conservative part, without drag and noise

    LAMMPS needs `comm_modify vel yes` for this style.

    Parameters
    ----------
    coefficients
        For each pair of types: a (force), gamma (force / velocity) and optionally a cutoff.
    temperature
        That of the noise.
    cutoff
        A length. It holds for the pairs that have none of their own.
    seed
        A positive whole number.
    """

    columns = ("a", "gamma")
    traits = (Trait.KEEPS_STATE, Trait.RANDOM_BY_RANK)

    temperature: float
    cutoff: float
    seed: int

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, temperature=real("temperature", self.temperature, 0), seed=whole("seed", self.seed, 1))

    def energy(self, r: Array, a: Array, cutoff: Array) -> Array:
        return np.asarray(a * cutoff * (1 - r / cutoff) ** 2 / 2)

    @property
    def left_out(self) -> str:
        return "drag and noise" if any(self._filled(values)["gamma"] for _, values in self.coefficients) else ""

    def conservative(self, part: SubStyle) -> SubStyle:
        """At zero temperature there is no noise, and the atoms of a scratch copy are at rest, so there is no drag."""
        return replace(part, arguments=("0", *part.arguments[1:]))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({("*", "*"): (25, 0), (1, 2): (30, 0, 3.0)}, 1.0, 4.0, 7)]
