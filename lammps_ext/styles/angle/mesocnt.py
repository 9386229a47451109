"""angle_style mesocnt."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Array, Bools, Floats
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import atomic_units
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.carbon import Carbon
from lammps_ext.styles.view import Expected, View

#: The radius of curvature at which a carbon nanotube buckles, in Angstroms.
_BUCKLING_RADIUS = 275.0
_FORMS = "'harmonic C n m r0', 'harmonic custom K_H', 'buckling C n m r0' or 'buckling custom K_H K_B angle'"
LOCAL_ENERGY = (
    "compute angle/local eng ignores buckling, and gives the harmonic energy of a buckled angle. "
    "Use Simulation.term_energies('angle'), or 'lammps-ext run' where all angle types are alike"
)
RESTART_FAULT = (
    "read_restart corrupts the equilibrium angle of angle_style mesocnt. Repeat the angle_coeff commands after it, "
    "or run the script with 'lammps-ext run', which does that for you"
)


@register("mesocnt")
@dataclass(frozen=True)
class Mesocnt(AngleStyle):
    """The bending of a nanotube by d = 180 degrees - theta.

    E = k_h d^2 below the buckling angle d_b, and k_h d_b^2 + k_b (d - d_b) from there on. In the mode "harmonic" a
    tube never buckles. k_h is in energy per radian squared, k_b in energy per radian, and `buckling_angle` in degrees.

    The preset for a carbon tube of the radius R has, in eV and Angstroms, k = 63.8 R^2.93, k_h = k / (2 r0),
    k_b = 0.7 k / 275 and d_b = atan(r0 / 275).

    >>> tube = Mesocnt.carbon(10, 10, 20.0)
    >>> tube.arguments()
    'buckling C 10 10 20.0'
    >>> shown = tube.in_units("metal")
    >>> round(shown.k_h, 2), round(shown.k_b, 2), round(shown.buckling_angle, 3)
    (435.67, 44.36, 4.16)
    """

    mode: str
    k_h: float | None = None
    k_b: float | None = None
    buckling_angle: float | None = None
    tube: Carbon | None = None

    restart_fault = RESTART_FAULT

    def __post_init__(self) -> None:
        wanted = () if self.tube else ("k_h",) if self.mode == "harmonic" else ("k_h", "k_b", "buckling_angle")
        given = tuple(name for name in ("k_h", "k_b", "buckling_angle") if getattr(self, name) is not None)
        if self.mode not in ("harmonic", "buckling") or given != wanted:
            raise InputError(f"the coefficients of angle_style mesocnt are {_FORMS}, not {self!r}")
        settle(self, **{name: real(name, getattr(self, name), 0) for name in wanted})
        settle(self, tube=self.tube and Carbon.checked(*self.tube))

    @classmethod
    def carbon(cls, n: int, m: int, r0: float, mode: str = "buckling") -> Self:
        """The preset `C`, for the chiral indices (n, m) and segments of the length r0."""
        return cls(mode, tube=Carbon(n, m, r0))

    @classmethod
    def custom(cls, k_h: float, k_b: float | None = None, buckling_angle: float | None = None) -> Self:
        """Your own coefficients: k_h alone for the mode "harmonic", or all three for "buckling"."""
        return cls("harmonic" if k_b is None and buckling_angle is None else "buckling", k_h, k_b, buckling_angle)

    def in_units(self, units: str | None) -> Mesocnt:
        """The same style with the preset `custom`, which shows `k_h`, `k_b` and `buckling_angle`."""
        if self.tube is None and units != "lj":
            return self
        angstrom, electronvolt, _ = atomic_units(units, "angle_style mesocnt")
        assert self.tube is not None
        k, r0 = 63.8 * self.tube.radius**2.93 * electronvolt, self.tube.r0 / angstrom
        buckling = (0.7 * k / _BUCKLING_RADIUS, math.degrees(math.atan(r0 / _BUCKLING_RADIUS)))
        return Mesocnt.custom(k / (2 * r0), *(buckling if self.mode == "buckling" else ()))

    @property
    def _threshold(self) -> float:
        if self.tube is not None:
            raise InputError("a preset depends on the units: call in_units first")
        return math.inf if self.buckling_angle is None else math.radians(self.buckling_angle)

    def is_buckled(self, theta: Array) -> Bools:
        return np.asarray(np.pi - np.real(theta) >= self._threshold)

    def energy(self, theta: Array) -> Array:
        bend = np.pi - theta
        elastic = np.where(self.is_buckled(theta), self._threshold, bend)
        return np.asarray((self.k_h or 0.0) * elastic**2 + (self.k_b or 0.0) * (bend - elastic))

    def borderline(self, theta: Floats) -> int:
        return int(np.count_nonzero(np.abs(np.pi - theta - self._threshold) < 1e-11))

    def formula(self, theta: str) -> str:
        """The energy as the formula of a LAMMPS variable, given the text for the angle."""
        bend, limit = f"(PI-{theta})", min(self._threshold, 4.0)
        elastic = f"(({bend}<{limit!r})*{bend}+({bend}>={limit!r})*{limit!r})"
        return f"{self.k_h!r}*{elastic}^2+{self.k_b or 0.0!r}*({bend}-{elastic})"

    @classmethod
    def also_expected(cls, styles: ByType, view: View) -> list[Expected]:
        """The flag `i_buckled`. An atom with both a buckled and a straight angle may have either value."""
        buckled, straight = buckled_atoms(styles, view.atoms)
        if not (buckled | straight).any() or (flags := view.per_atom("i_buckled")) is None:
            return []
        decided = buckled != straight
        rows = "atom", view.atoms.ids[decided]
        return [Expected(buckled[decided] * 1, 1.0, quantity="buckled", tolerance=0, rows=rows, lammps=flags[decided])]

    def words(self) -> tuple[Word, ...]:
        numbers = [value for value in (self.k_h, self.k_b, self.buckling_angle) if value is not None]
        return (self.mode, "C", *self.tube) if self.tube else (self.mode, "custom", *numbers)

    @classmethod
    def from_words(cls, words: Sequence[str]) -> Self:
        mode, preset, *numbers = [*words, "", ""][: max(len(words), 2)]
        if mode in ("harmonic", "buckling") and preset == "C" and len(numbers) == 3:
            return cls(mode, tube=Carbon.from_words(numbers))
        if (mode, preset, len(numbers)) in (("harmonic", "custom", 1), ("buckling", "custom", 3)):
            return cls.custom(*map(to_float, numbers))
        raise InputError(f"the coefficients of angle_style mesocnt are {_FORMS}, not {' '.join(words)!r}")


def buckled_atoms(styles: ByType, atoms: Snapshot) -> tuple[Bools, Bools]:
    """Which atoms are the centre of a buckled angle, and which of one that could buckle and has not."""
    buckled, straight = np.zeros((2, len(atoms)), dtype=bool)
    for style, _, rows, arms in styles.blocks(atoms):
        if isinstance(style, Mesocnt) and style.mode == "buckling":
            flags = style.is_buckled(style.coordinates(arms, False)[0].value)
            buckled[rows[0][flags]] = straight[rows[0][~flags]] = True
    return buckled, straight
