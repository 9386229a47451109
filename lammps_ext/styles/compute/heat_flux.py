"""compute heat/flux."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.stress_atom import StressAtom
from lammps_ext.styles.compute.tallied import (
    ENERGIES,
    VIRIALS,
    require_tallied,
    with_current_values,
)
from lammps_ext.styles.thermal import velocities_of
from lammps_ext.styles.view import Expected, View

#: The columns that make the 3 x 3 tensor, by how many the stress has.
_TENSOR = {6: [[0, 3, 4], [3, 1, 5], [4, 5, 2]], 9: [[0, 3, 4], [6, 1, 5], [7, 8, 2]]}
_INPUT_STYLES = ("ke/atom", "pe/atom", "stress/atom", "centroid/stress/atom")


@dataclass(frozen=True, eq=False)
class Flux:
    """The whole flux `total` and its `convective` part, each with x, y and z.

    They are in the energy times the velocity of the unit system `units`: divide them by the group's volume.
    """

    total: Floats
    convective: Floats
    units: str | None


@register("heat/flux")
@dataclass(frozen=True)
class HeatFlux(Analysis[Flux]):
    """The heat flux times the volume, J = the sum of e_i v_i - S_i v_i, from LAMMPS's per-atom e and S

    Parameters
    ----------
    ke, pe, stress : str
        The IDs of the simulation's computes `ke/atom`, `pe/atom`, and `stress/atom` or `centroid/stress/atom`.
    """

    example_needs = "compute k all ke/atom\ncompute e all pe/atom\ncompute s all stress/atom NULL virial\n"

    ke: str
    pe: str
    stress: str

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (self.ke, self.pe, self.stress):
            identifier("the ID of a compute", name)

    def words(self) -> tuple[Word, ...]:
        return self.ke, self.pe, self.stress

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) != 3:
            raise InputError(f"compute heat/flux takes the IDs of three computes, not {' '.join(words)!r}")
        return cls(words[0], words[1], words[2], id=id, group=group)

    def _require_inputs(self, view: View) -> None:
        for name in (self.ke, self.pe, self.stress):
            if name not in view.script.computes:
                raise InputError(f"compute heat/flux needs a simulation that has the compute {name}")
            if (style := view.script.computes[name].style) not in _INPUT_STYLES:
                raise NotModelledError(f"compute {style} is not modelled as an input")
        if (stress := view.script.computes[self.stress]).style.endswith("stress/atom"):
            StressAtom.from_words(stress.arguments).biasing_compute(view)
        require_tallied(view, ENERGIES, VIRIALS)

    def _flux(self, view: View) -> tuple[Floats, float]:
        """LAMMPS's six values, and the size of their terms."""
        self._require_inputs(view)
        members = view.group(self.group)
        ke, pe, stress = (view.output("compute", name, "atom")[members] for name in (self.ke, self.pe, self.stress))
        velocities, stress = velocities_of(view.atoms)[members], stress / THERMAL_UNITS[view.units].pressure
        convective = (ke + pe) @ velocities
        work = np.einsum("nab,nb->a", stress[:, _TENSOR[stress.shape[1]]], velocities)
        sizes = np.abs(ke) + np.abs(pe) + np.abs(stress).max(axis=1)
        return np.concatenate([convective - work, convective]), float(sizes @ np.abs(velocities).max(axis=1))

    def measure(self, view: View) -> Flux:
        values, _ = self._flux(view)
        return Flux(values[:3], values[3:], view.units)

    def read(self, view: View) -> Flux:
        self._require_inputs(view)
        values = view.output("compute", self.id, "vector")
        return Flux(values[:3], values[3:], view.units)

    def expected(self, view: View) -> list[Expected]:
        def compare() -> list[Expected]:
            values, scale = self._flux(view)
            lammps, note = view.output("compute", self.id, "vector"), "its three inputs are LAMMPS's own"
            return [Expected(values, scale, "vector", "flux", lammps=lammps, note=note)]

        return with_current_values(view, compare)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("k", "e", "s", group="some")]
