"""bond_style mesocnt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Array
from lammps_ext.model.command import Word
from lammps_ext.model.units import atomic_units
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.bond.base import BondStyle
from lammps_ext.styles.carbon import Carbon


@register("mesocnt")
@dataclass(frozen=True)
class Mesocnt(BondStyle):
    """E = k (r - r0)^2, for a segment of a nanotube.

    The preset for a carbon tube of the radius R has k = (86.64 + 100.56 R) / (2 r0), in eV and Angstroms.

    >>> round(Mesocnt.carbon(10, 10, 20.0).in_units("metal").k, 4)
    19.2229
    """

    k: float | None = None
    r0: float | None = None
    tube: Carbon | None = None

    def __post_init__(self) -> None:
        if self.tube is None:
            settle(self, k=real("k", self.k, 0), r0=real("r0", self.r0, 0))
        elif self.k is None and self.r0 is None:
            settle(self, tube=Carbon.checked(*self.tube))
        else:
            raise InputError("give either k and r0, or a tube")

    @classmethod
    def carbon(cls, n: int, m: int, r0: float) -> Self:
        """The preset `C`, for the chiral indices (n, m) and segments of the length r0."""
        return cls(tube=Carbon(n, m, r0))

    @classmethod
    def custom(cls, k: float, r0: float) -> Self:
        return cls(k, r0)

    def in_units(self, units: str | None) -> Mesocnt:
        """The same style with the preset `custom`, which shows `k` and `r0`."""
        if self.tube is None and units != "lj":
            return self
        angstrom, electronvolt, _ = atomic_units(units, "bond_style mesocnt")
        assert self.tube is not None
        return Mesocnt((86.64 + 100.56 * self.tube.radius) / (2 * self.tube.r0) * electronvolt / angstrom, self.tube.r0)

    def energy(self, r: Array) -> Array:
        if self.k is None or self.r0 is None:
            raise InputError("a preset depends on the units: call in_units first")
        return self.k * (r - self.r0) ** 2

    def words(self) -> tuple[Word, ...]:
        return ("C", *self.tube) if self.tube else ("custom", self.k or 0.0, self.r0 or 0.0)

    @classmethod
    def from_words(cls, words: Sequence[str]) -> Self:
        if tuple(words[:1]) == ("C",) and len(words) == 4:
            return cls(tube=Carbon.from_words(words[1:]))
        if tuple(words[:1]) == ("custom",) and len(words) == 3:
            return cls(to_float(words[1]), to_float(words[2]))
        raise InputError(f"bond_style mesocnt takes 'C n m r0' or 'custom K r0', not {' '.join(words)!r}")
