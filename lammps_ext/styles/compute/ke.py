"""compute ke."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles import thermal
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.thermodynamic import Thermodynamic
from lammps_ext.styles.totals import Totals
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class Energy:
    """`energy` is a total, never divided by the number of atoms, in the energy unit of the unit system `units`."""

    energy: float
    units: str | None


@register("ke")
@dataclass(frozen=True)
class Ke(Thermodynamic[Energy]):
    """The kinetic energy of translation

    The sum of m v^2 / 2 over the group.
    """

    def measure(self, view: View) -> Energy:
        return Energy(float(thermal.kinetic_energies(view, self.group).sum()), view.units)

    def read(self, view: View) -> Energy:
        return Energy(view.output("compute", self.id, "scalar"), view.units)

    def expected_from(self, totals: Totals) -> list[Expected]:
        energy = self.measure(totals.view).energy
        return [Expected(energy, energy, "scalar", "energy")]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
