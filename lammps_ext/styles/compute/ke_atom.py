"""compute ke/atom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.styles import thermal
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.thermodynamic import Thermodynamic
from lammps_ext.styles.totals import Totals
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True, eq=False)
class KineticEnergies:
    """`energies` has one value for each of `ids`, in the energy unit of the unit system `units`."""

    ids: Ints
    energies: Floats
    units: str | None


@register("ke/atom")
@dataclass(frozen=True)
class KeAtom(Thermodynamic[KineticEnergies]):
    """Each atom's kinetic energy of translation

    m v^2 / 2, and 0 outside the group.
    """

    def measure(self, view: View) -> KineticEnergies:
        return KineticEnergies(view.atoms.ids, thermal.kinetic_energies(view, self.group), view.units)

    def read(self, view: View) -> KineticEnergies:
        return KineticEnergies(view.atoms.ids, view.output("compute", self.id, "atom"), view.units)

    def expected_from(self, totals: Totals) -> list[Expected]:
        energies = self.measure(totals.view).energies
        return [Expected(energies, float(energies.max(initial=0)), "atom", "energies")]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]
