"""compute gyration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.unwrapped import centre, masses_in, rounding, scale_of_length, scale_of_square, unwrapped
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

#: The rows and the columns of xx, yy, zz, xy, xz and yz.
_SIX = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
_CHANGE_MASS = {"append/atoms", "atom/swap", "charge/regulation", "deposit", "evaporate", "gcmc", "gemc", "pour"}
_OLD_MASS = (
    f"{KNOWN_FAULT}it divides by the mass that its group had when the run began, and that mass has changed; "
    "use the function gyration(GROUP) in a variable"
)


@dataclass(frozen=True, eq=False)
class RadiusOfGyration:
    """`radius` is a length of the unit system `units`. `tensor` has xx, yy, zz, xy, xz and yz, in length²."""

    radius: float
    tensor: Floats
    units: str | None


@register("gyration")
@dataclass(frozen=True)
class Gyration(Analysis[RadiusOfGyration]):
    """The radius of gyration and its tensor, Rg^2 = sum m |r - r_cm|^2 / M, from unwrapped positions

    >>> from lammps_ext import Box, Snapshot
    >>> Gyration()(Snapshot(Box([0, 0, 0], [9, 9, 9]), [[1, 1, 1], [5, 1, 1]], masses=[1.0])).radius
    2.0
    """

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if words:
            raise InputError(f"compute gyration takes no arguments, not {' '.join(words)!r}")
        return cls(id=id, group=group)

    def measure(self, view: View) -> RadiusOfGyration:
        members = view.group(self.group)
        positions, masses = unwrapped(view.atoms)[members], masses_in(view.atoms)[members]
        arms = positions - centre(positions, masses)
        tensor = (masses * arms.T) @ arms / (masses.sum() or 1)
        return RadiusOfGyration(float(np.sqrt(np.trace(tensor))), tensor[_SIX], view.atoms.units)

    def read(self, view: View) -> RadiusOfGyration:
        radius, tensor = view.output("compute", self.id, "scalar"), view.output("compute", self.id, "vector")
        return RadiusOfGyration(float(radius), tensor, view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        size, rounded = self.measure(view), rounding(view.atoms, summed=int(view.group(self.group).sum()))
        has_lost = view.start is not None and len(view.start) != len(view.atoms)
        cause = _OLD_MASS if has_lost or _CHANGE_MASS.intersection(view.script.style_names("fix")) else ""
        return [
            Expected(size.radius, scale_of_length(size.radius, rounded), "scalar", "radius", cause=cause),
            Expected(size.tensor, scale_of_square(size.radius**2, rounded), "vector", "tensor", cause=cause),
        ]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
