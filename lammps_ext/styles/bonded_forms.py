"""Forms of coefficients and of energies that several bonded styles share."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.command import Word
from lammps_ext.model.units import THERMAL_UNITS, unit_system
from lammps_ext.styles.base import real, settle, whole
from lammps_ext.styles.bonded import BondedStyle


class Series(BondedStyle):
    """A style whose last field, `terms`, has any number of rows. A command gives their number before them."""

    #: The names of the numbers in a row. A row of one is a plain number.
    columns: ClassVar[tuple[str, ...]]
    #: The columns that hold whole numbers, from 0 up.
    counting: ClassVar[tuple[str, ...]] = ()
    terms: Sequence[Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        table = np.array(self.terms, dtype=object)
        row_shape = (len(self.columns),) if len(self.columns) > 1 else ()
        if table.ndim == 0 or len(table) == 0 or table.shape[1:] != row_shape:
            raise InputError(
                f"{self.kind} {self.name} takes a list of one or more terms ({', '.join(self.columns)}), "
                f"not {self.terms!r}"
            )
        rows = [tuple(map(self._checked, self.columns, row)) for row in table.reshape(len(table), -1)]
        settle(self, terms=tuple(row if row_shape else row[0] for row in rows))

    def _checked(self, column: str, value: Any) -> float:
        name = f"{column} of {self.kind} {self.name}"
        return whole(name, value, 0) if column in self.counting else real(name, value)

    def words(self) -> tuple[Word, ...]:
        return (*super().words()[:-1], len(self.terms), *np.array(self.terms, dtype=object).flat)

    @classmethod
    def from_words(cls, words: Sequence[str]) -> Self:
        leading = [field.name for field in fields(cls)][:-1]  # type: ignore[arg-type]
        numbers, width = [to_float(word) for word in words], len(cls.columns)
        count, *series = numbers[len(leading) :] or [0]
        if count < 1 or len(series) != count * width:
            wanted = ", ".join([*leading, "the number of terms"])
            raise InputError(
                f"{cls.kind} {cls.name} takes {wanted} and then {' '.join(cls.columns)} for each, "
                f"not {' '.join(words)!r}"
            )
        terms = series if width == 1 else [series[k : k + width] for k in range(0, len(series), width)]
        arguments: list[Any] = [*numbers[: len(leading)], terms]
        return cls(*arguments)


class InUnits(BondedStyle):
    """A style whose formula has a physical constant. `in_units` gives the copy that can be evaluated."""

    _units: str | None = None

    def in_units(self, units: str | None) -> Self:
        style = copy(self)
        settle(style, _units=units)
        return style

    @property
    def units(self) -> str:
        if self._units is None:
            raise InputError(
                f"{self.kind} {self.name} needs the units: give the snapshot some, as in atoms.replace(units='real')"
            )
        return unit_system(self._units)

    @property
    def boltzmann(self) -> float:
        return THERMAL_UNITS[self.units].boltzmann


def log_sum_exp(exponents: Sequence[Array]) -> Array:
    """ln(sum(exp(x))), without overflow or underflow."""
    largest = np.max(np.real(exponents), axis=0)
    return np.asarray(largest + np.log(sum(np.exp(exponent - largest) for exponent in exponents)))


@dataclass(frozen=True)
class Gaussians(Series, InUnits):
    """The Boltzmann inverse of a sum of Gaussians."""

    temperature: float
    terms: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        super().__post_init__()
        for area, width, _ in self.terms:
            real(f"a of {self.kind} {self.name}", area, 0, strict=True)
            real(f"w of {self.kind} {self.name}", width, 0, strict=True)

    def centre(self, given: float) -> float:
        """A centre in the units of the coordinate."""
        return given

    def _log_sum(self, x: Array) -> Array:
        return log_sum_exp(
            [np.log(a / (w * np.sqrt(np.pi / 2))) - 2 * ((x - self.centre(x0)) / w) ** 2 for a, w, x0 in self.terms]
        )

    def energy(self, x: Array) -> Array:
        return -self.boltzmann * self.temperature * self._log_sum(x)

    def borderline(self, x: Floats) -> int:
        """Far from every Gaussian, LAMMPS's sum underflows."""
        return int(np.count_nonzero(self._log_sum(x) < np.log(np.finfo(float).tiny)))


@dataclass(frozen=True)
class ShiftedExponential(BondedStyle):
    """A well of the depth `u_min` at the angle `theta0`, whose width is set by `a`."""

    u_min: float
    theta0: float
    a: float

    def energy(self, theta: Array) -> Array:
        x = (1 + np.cos(theta - np.radians(self.theta0))) / 2
        if abs(self.a) < 0.001:  # the manual defines it to first order here
            return np.asarray(-self.u_min * x * (1 + self.a * (x - 1) / 2))
        return np.asarray(-self.u_min * np.expm1(self.a * x) / np.expm1(self.a))
