"""compute vacf."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.origin import Followed, FromOrigin
from lammps_ext.styles.compute.series import VacfSeries
from lammps_ext.styles.compute.trajectory import Frames, series_of
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class VelocityCorrelation:
    """`components` has x, y and z, and `total` their sum, in velocity² of the unit system `units`."""

    components: Floats
    total: float
    units: str | None


def _products(atoms: Followed) -> Floats:
    if atoms.now.velocities is None or atoms.origin.velocities is None:
        raise NotModelledError("the atoms have no velocities; dump vx vy vz")
    return np.asarray(atoms.now.velocities[atoms.members] * atoms.origin.velocities[atoms.rows])


def _components(atoms: Followed) -> Floats:
    return atoms.mean(_products(atoms))


@register("vacf")
@dataclass(frozen=True)
class Vacf(FromOrigin[VelocityCorrelation]):
    """The velocity autocorrelation since it was defined, <v . v0>

    >>> from lammps_ext import crystals
    >>> start = crystals.fcc(4.0).build(1).replace(velocities=[[1, 2, 0]] * 4)
    >>> Vacf()(start.replace(velocities=-start.velocities), origin=start).total
    -5.0
    """

    uses_images = False

    def words(self) -> tuple[Word, ...]:
        return ()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if words:
            raise InputError(f"compute vacf takes no arguments, not {' '.join(words)!r}")
        return cls(id=id, group=group)

    def measure(self, view: View) -> VelocityCorrelation:
        components = _components(self.follow(view))
        return VelocityCorrelation(components, float(components.sum()), view.atoms.units)

    def read(self, view: View) -> VelocityCorrelation:
        values = view.output("compute", self.id, "vector")
        return VelocityCorrelation(values[:3], float(values[3]), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms = self.follow(view)
        products = _products(atoms)
        components, scale = atoms.mean(products), float(atoms.mean(np.abs(products)).sum())
        return [Expected([*components, components.sum()], scale, "vector", cause=atoms.cause)]

    def series(
        self, frames: Frames, timestep: float, group: ArrayLike | None = None, *, units: str | None = None
    ) -> VacfSeries:
        """The correlation of each frame with the first. The arguments are those of `Msd.series`."""
        return VacfSeries(
            **series_of(_components, frames, timestep, lambda first: first.mask(group, self.group), units)
        )

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
