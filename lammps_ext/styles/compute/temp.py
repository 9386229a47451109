"""compute temp."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Floats
from lammps_ext.styles import thermal
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.thermodynamic import Thermodynamic
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.totals import Totals
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class Temperature:
    """`temperature` is in the temperature unit of the unit system `units`.

    `tensor` is the sum of m v_a v_b in its energy unit, in the order xx, yy, zz, xy, xz, yz.
    """

    temperature: float
    tensor: Floats
    units: str | None


@register("temp")
@dataclass(frozen=True)
class Temp(Thermodynamic[Temperature]):
    """The temperature and the kinetic tensor

    T = sum(m v^2) / (f k_B). N atoms in d dimensions have f = d N - d degrees of freedom, less those that SHAKE,
    RATTLE and rigid bodies take. In a simulation, `compute_modify extra/dof` replaces the last d.

    >>> from lammps_ext import crystals
    >>> atoms = crystals.fcc(4.0).build(1).replace(masses=[9.0], velocities=[[1, 0, 0]] * 4, units="lj")
    >>> Temp()(atoms).temperature
    4.0
    """

    def _motion(self, view: View) -> thermal.Motion:
        """With the `compute_modify` commands that the simulation has for this very compute."""
        defined = view.script.computes.get(self.id)
        is_alike = defined is not None and defined.style == self.name
        if defined is None or not is_alike or self.from_words(defined.arguments, self.id, defined.group) != self:
            defined = Definition((self.group, self.name, *map(str, self.words())), id=self.id)
        return thermal.motion(view, defined)

    def measure(self, view: View) -> Temperature:
        motion = self._motion(view)
        return Temperature(motion.temperature, motion.tensor, view.units)

    def read(self, view: View) -> Temperature:
        scalar, vector = view.output("compute", self.id, "scalar"), view.output("compute", self.id, "vector")
        return Temperature(scalar, vector, view.units)

    def expected_from(self, totals: Totals) -> list[Expected]:
        motion = self._motion(totals.view)
        return [
            Expected(motion.temperature, motion.temperature_scale, "scalar", "temperature"),
            Expected(motion.tensor, motion.scale, "vector", "tensor"),
        ]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
