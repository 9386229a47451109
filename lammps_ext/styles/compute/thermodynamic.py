"""What the computes of temperature, energy and pressure share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.command import Word
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.totals import Amount, Totals
from lammps_ext.styles.view import Expected, View

R = TypeVar("R")


@dataclass(frozen=True)
class Thermodynamic(Analysis[R]):
    """A compute that LAMMPS may have evaluated in the middle of a step, for a thermostat or a barostat.

    It is checked as thermo output is: after a fresh evaluation, if the values that LAMMPS holds do not agree.
    """

    @abstractmethod
    def expected_from(self, totals: Totals) -> list[Expected]:
        """As `expected`, from totals that may have shares of LAMMPS's own."""

    def expected(self, view: View) -> list[Expected]:
        return self.expected_from(Totals.of_references(view))

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if words:
            raise InputError(f"compute {cls.name} takes no arguments, not {' '.join(words)!r}")
        return cls(id=id, group=group)


def is_thermodynamic(compute: Definition) -> bool:
    style = find_style("compute", compute.style)
    return style is not None and issubclass(style, Thermodynamic)


def chosen_terms(compute: Thermodynamic[R], terms: Sequence[str], known: Sequence[str]) -> tuple[str, ...]:
    """The terms of a sum over the whole system, in the order of `known`."""
    if compute.group != "all":
        raise InputError(f"compute {compute.name} is of the whole system: its group cannot be {compute.group!r}")
    terms = [terms] if isinstance(terms, str) else terms
    if not isinstance(terms, Sequence) or not terms or any(term not in known for term in terms):
        raise InputError(f"the terms of compute {compute.name} must be some of {', '.join(known)}, not {terms!r}")
    return tuple(term for term in known if term in terms)


def compared(quantity: str, *amounts: Amount) -> Expected:
    """One amount as a compute's scalar, or several as its vector."""
    largest = max(amounts, key=lambda amount: amount.scale)
    largest.require_own()
    values, is_vector = np.array([amount.value for amount in amounts]), len(amounts) > 1
    return Expected(
        values if is_vector else values[0],
        largest.scale,
        "vector" if is_vector else "scalar",
        quantity,
        largest.tolerance,
        note=max((amount.note for amount in amounts), key=len),
    )
