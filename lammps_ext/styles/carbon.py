"""The preset `C n m r0` that the mesocnt bond and angle styles share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.styles.base import real, whole

#: The length of a carbon-carbon bond, in Angstroms.
CARBON_BOND = 1.421


class Carbon(NamedTuple):
    """A carbon nanotube with the chiral indices (n, m), cut into segments of the length r0."""

    n: int
    m: int
    r0: float

    @classmethod
    def checked(cls, n: int, m: int, r0: float) -> Carbon:
        tube = cls(whole("the chiral index n", n, 0), whole("the chiral index m", m, 0), real("r0", r0, 0, strict=True))
        if tube.n == tube.m == 0:
            raise InputError("the chiral indices n and m cannot both be 0")
        return tube

    @classmethod
    def from_words(cls, words: Sequence[str]) -> Carbon:
        return cls.checked(to_int(words[0]), to_int(words[1]), to_float(words[2]))

    @property
    def radius(self) -> float:
        """In Angstroms."""
        return CARBON_BOND * math.sqrt(3 * (self.n**2 + self.n * self.m + self.m**2)) / (2 * math.pi)
