"""compute dipole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.unwrapped import centre, masses_in, unwrapped
from lammps_ext.styles.view import Expected, View

_CENTRES = ("mass", "geometry")
_TIP4P = "it puts the charge of a TIP4P molecule's M site on the oxygen; compute dipole/tip4p does not"


@dataclass(frozen=True, eq=False)
class DipoleMoment:
    """`vector` has x, y and z, and `magnitude` is its length, in charge times length of the unit system `units`."""

    vector: Floats
    magnitude: float
    units: str | None


@register("dipole")
@dataclass(frozen=True)
class Dipole(Analysis[DipoleMoment]):
    """The dipole moment of charges and point dipoles, sum q (r - r_c) + sum mu, from unwrapped positions

    Parameters
    ----------
    centre
        What r_c is, which matters if the group has a net charge: the centre of "mass" (the default) or of "geometry".

    Examples
    --------
    >>> from lammps_ext import Box, Snapshot
    >>> Dipole()(Snapshot(Box([0, 0, 0], [9, 9, 9]), [[1, 1, 1], [5, 1, 1]], charges=[-1, 1])).vector.tolist()
    [4.0, 0.0, 0.0]
    """

    centre: str = "mass"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.centre not in _CENTRES:
            raise InputError(f"centre must be 'mass' or 'geometry', not {self.centre!r}")

    def words(self) -> tuple[Word, ...]:
        return (self.centre,)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) > 1:
            raise InputError(f"compute dipole takes only 'mass' or 'geometry', not {' '.join(words)!r}")
        word = words[0] if words else "mass"
        return cls("geometry" if word.startswith("geom") else word, id=id, group=group)

    def measure(self, view: View) -> DipoleMoment:
        atoms, members, vector = view.atoms, view.group(self.group), np.zeros(3)
        if atoms.charges is None and atoms.dipoles is None:
            raise NotModelledError("the atoms have neither charges nor dipoles")
        if atoms.charges is not None:
            charges, positions = atoms.charges[members], unwrapped(atoms)[members]
            is_neutral = abs(charges.sum()) <= 4 * np.finfo(float).eps * np.abs(charges).sum()
            weights = np.ones(len(charges)) if is_neutral or self.centre == "geometry" else masses_in(atoms)[members]
            vector += charges @ (positions - centre(positions, weights))
        if atoms.dipoles is not None:
            vector += atoms.dipoles[members].sum(axis=0)
        return DipoleMoment(vector, float(np.linalg.norm(vector)), atoms.units)

    def read(self, view: View) -> DipoleMoment:
        vector, magnitude = view.output("compute", self.id, "vector"), view.output("compute", self.id, "scalar")
        return DipoleMoment(vector, float(magnitude), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms, members, moment, scale = view.atoms, view.group(self.group), self.measure(view), 0.0
        if atoms.charges is not None:
            scale += float(np.abs(atoms.charges[members]).sum() * np.abs(atoms.unwrapped[members]).max(initial=0))
        if atoms.dipoles is not None:
            scale += float(np.abs(atoms.dipoles[members]).sum())
        note = _TIP4P if any("tip4p" in name for name in view.script.style_names("pair")) else ""
        return [
            Expected(moment.vector, scale, "vector", "vector", note=note),
            Expected(moment.magnitude, scale, "scalar", "magnitude", note=note),
        ]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some"), cls("geometry")]
