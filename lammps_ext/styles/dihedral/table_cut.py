"""dihedral_style table/cut."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.command import Word
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.reference.term_angles import chain_angles, unclamped_torsion
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.table import Table
from lammps_ext.styles.recorded import Words


@register("table/cut")
@dataclass(frozen=True)
class TableCut(Table):
    """table times f(theta_ijk) f(theta_jkl), with f = k [1 - (theta - theta1)^2 / (theta2 - theta1)^2] above theta1

    Parameters
    ----------
    values, interpolation, points
        As for `Table`.
    k
        The value of f below theta1, 1 by default. It enters the energy twice.
    theta1, theta2
        The bond angles in degrees at which f leaves k and reaches 0: 170 and 180 by default.
    """

    fault = "above theta2 its switching function goes on below zero, where it should switch the dihedral off"

    k: float = field(default=1.0, kw_only=True)
    theta1: float = field(default=170.0, kw_only=True)
    theta2: float = field(default=180.0, kw_only=True)

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        return [unclamped_torsion(arms, as_lammps), *chain_angles(arms, as_lammps)]

    def _switch(self, theta: Array) -> Array:
        start, end = np.radians([self.theta1, self.theta2])
        return self.k * np.where(theta.real > start, 1 - ((theta - start) / (end - start)) ** 2, 1)

    def energy(self, phi: Array, ijk: Array, jkl: Array) -> Array:  # type: ignore[override]
        is_off = np.maximum(ijk.real, jkl.real) > np.radians(self.theta2)
        return np.where(is_off, 0, self.faulty_energy(phi, ijk, jkl))

    def faulty_energy(self, phi: Array, ijk: Array, jkl: Array) -> Array:  # type: ignore[override]
        return np.asarray(self._switch(ijk) * self._switch(jkl) * super().energy(phi))

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [("aat", self.k, self.theta1, self.theta2, *row) for row in super().rows(directory)]

    @classmethod
    def from_row(cls, words: Words, settings: Words, files: Mapping[str, PathLike]) -> Self:
        if len(words) != 6 or words[0] != "aat":
            raise InputError(f"dihedral table/cut takes aat k theta1 theta2 file keyword, not {' '.join(words)!r}")
        k, theta1, theta2 = map(to_float, words[1:4])
        return replace(super().from_row(words[4:], settings, files), k=k, theta1=theta1, theta2=theta2)

    @classmethod
    def examples(cls) -> list[Self]:
        return [replace(style, k=0.7, theta1=95) for style in super().examples()]
