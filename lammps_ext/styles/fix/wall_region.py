"""fix wall/region."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.surface import Face, SurfaceAction, one_of
from lammps_ext.styles.fix.wall import SoftWalls
from lammps_ext.styles.fix.wall_harmonic import WallHarmonic
from lammps_ext.styles.fix.wall_lj93 import WallLj93
from lammps_ext.styles.fix.wall_lj126 import WallLj126
from lammps_ext.styles.fix.wall_lj1043 import WallLj1043
from lammps_ext.styles.fix.wall_morse import WallMorse
from lammps_ext.styles.fix.words import readings_of, split_words, value_in
from lammps_ext.styles.region import Combination, Region, region_of, variables_of
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

_POTENTIALS: dict[str, type[SoftWalls]] = {
    "lj93": WallLj93,
    "lj126": WallLj126,
    "lj1043": WallLj1043,
    "harmonic": WallHarmonic,
    "morse": WallMorse,
}
_HIDDEN_UNION = (
    "LAMMPS does not see the surface of a union with `side out`; intersect regions that each have `side out` instead"
)


@register("wall/region")
@dataclass(frozen=True)
class WallRegion(Fix):
    """The surface of a region as a wall, with the energy of a flat wall

    An atom within a body feels each of its faces, and a flat face counts as a whole plane. An atom outside a body
    feels its nearest point.

    Parameters
    ----------
    region
        The name of the region that holds the atoms.
    potential
        "lj93", "lj126", "lj1043", "harmonic" or "morse".
    coefficients
        Epsilon and sigma, or for "morse" d0, alpha and r0, in the units that `WallLj93` and the others give.
    cutoff
        A distance.
    """

    region: str
    potential: str
    coefficients: Sequence[float]
    cutoff: float

    def __post_init__(self) -> None:
        super().__post_init__()
        identifier("the name of a region", self.region)
        *names, _ = _POTENTIALS[one_of("potential", self.potential, *_POTENTIALS)].parameters
        if np.shape(self.coefficients) != (len(names),):
            raise InputError(f"{self.potential} needs the coefficients {', '.join(names)}, not {self.coefficients!r}")
        coefficients = tuple(map(real, names, self.coefficients))
        settle(self, coefficients=coefficients, cutoff=real("cutoff", self.cutoff, 0, strict=True))

    def words(self) -> tuple[Word, ...]:
        return self.region, self.potential, *self.coefficients, self.cutoff

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (region, potential), _ = split_words(cls.name, words[:2], 2)
        if potential not in _POTENTIALS:
            raise NotModelledError(f"the potential {potential} is not modelled")
        given, _ = split_words(cls.name, words, 2 + len(_POTENTIALS[potential].parameters))
        *coefficients, cutoff = map(to_float, given[2:])
        return cls(region, potential, coefficients, cutoff, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Confinement(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("pore", "lj93", (1.3, 1.1), 2.5)]


class _Confinement(SurfaceAction):
    def __init__(self, fix: WallRegion, view: View) -> None:
        super().__init__(fix)
        self.fix, self.regions, flat = fix, dict(view.script.regions), _POTENTIALS[fix.potential]
        self.variables = variables_of(self.regions, fix.region)
        self.readings += readings_of(view, *self.variables)
        self.energy = partial(flat.energy, **dict(zip(flat.parameters, (*fix.coefficients, fix.cutoff), strict=True)))

    def _region(self, state: State) -> Region:
        return region_of(self.regions, self.fix.region, {word: value_in(state, word) for word in self.variables})

    def faces(self, state: State) -> Iterator[Face]:
        rows = np.flatnonzero(state.group(self.group))
        for contact in self._region(state).contacts(state.positions[rows]):
            yield Face(rows, contact, self.energy, self.fix.cutoff)

    def compare_force(self, before: State, after: State) -> list[Expected]:
        cause = KNOWN_FAULT + _HIDDEN_UNION if _has_outer_union(self._region(before)) else ""
        return [replace(expected, cause=cause) for expected in super().compare_force(before, after)]


def _has_outer_union(region: Region) -> bool:
    if not isinstance(region, Combination):
        return False
    return (region.is_union and region.outside) or any(map(_has_outer_union, region.parts))
