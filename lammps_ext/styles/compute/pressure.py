"""compute pressure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.compute.thermodynamic import Thermodynamic, chosen_terms, compared
from lammps_ext.styles.totals import KINDS, TENSOR, Amount, Totals
from lammps_ext.styles.view import Expected, View

_TERMS = ("ke", *KINDS)


@dataclass(frozen=True, eq=False)
class PressureTensor:
    """`pressure` and `tensor` (xx, yy, zz, xy, xz, yz) are in the pressure unit of the unit system `units`."""

    pressure: float
    tensor: Floats
    units: str | None


@register("pressure")
@dataclass(frozen=True)
class Pressure(Thermodynamic[PressureTensor]):
    """The pressure of the whole system and its tensor, or some of their terms

    P = (f k_B T + trace W) / (d V) and P_ab = (sum(m v_a v_b) + W_ab) / V, with the virial W, the dimension d and
    the volume or area V. The kinetic terms are those of a temperature compute.

    Parameters
    ----------
    temperature
        The ID of that compute (default "thermo_temp"). It may be None without the term "ke".
    terms
        Some of "ke", "pair", "bond", "angle", "dihedral", "improper", "kspace" and "fix" (default: all of them).
        "virial" stands for all but "ke".
    """

    needs_shares: ClassVar[bool] = True

    temperature: str | None = "thermo_temp"
    terms: Sequence[str] = _TERMS

    def __post_init__(self) -> None:
        super().__post_init__()
        terms = chosen_terms(self, self.terms, (*_TERMS, "virial"))
        settle(self, terms=tuple(term for term in _TERMS if term in terms or (term != "ke" and "virial" in terms)))
        if self.temperature == "NULL":
            settle(self, temperature=None)
        if self.temperature is not None:
            identifier("the ID of a compute", self.temperature)
        elif "ke" in self.terms:
            raise InputError("the term 'ke' of compute pressure needs a temperature compute")

    def words(self) -> tuple[Word, ...]:
        return (self.temperature or "NULL", *self.terms)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if not words:
            raise InputError("compute pressure needs the ID of a temperature compute, or NULL")
        if "pair/hybrid" in words:
            raise NotModelledError("the keyword pair/hybrid is not modelled")
        return cls(words[0], words[1:] or _TERMS, id=id, group=group)

    def _amounts(self, totals: Totals) -> list[Amount]:
        """The scalar, and then the tensor."""
        return [totals.pressure(part, self.id, self.temperature or "", self.terms) for part in ("press", *TENSOR)]

    def measure(self, view: View) -> PressureTensor:
        scalar, *tensor = (amount.value for amount in self._amounts(Totals.of_references(view)))
        return PressureTensor(scalar, np.array(tensor), view.units)

    def read(self, view: View) -> PressureTensor:
        scalar, vector = view.output("compute", self.id, "scalar"), view.output("compute", self.id, "vector")
        return PressureTensor(scalar, vector, view.units)

    def expected_from(self, totals: Totals) -> list[Expected]:
        scalar, *tensor = self._amounts(totals)
        return [compared("pressure", scalar), compared("tensor", *tensor)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls()]
