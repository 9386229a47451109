"""kspace_style pppm/tip4p."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.water import ChargeSites, Water
from lammps_ext.styles.base import register
from lammps_ext.styles.kspace.pppm import Pppm
from lammps_ext.styles.view import View
from lammps_ext.styles.water import water_shape


@register("pppm/tip4p")
@dataclass(frozen=True)
class PppmTip4p(Pppm):
    """PPPM with the charge of each water's oxygen on its site M.

    Parameters
    ----------
    water
        The model, which only `reference` needs: a simulation has it from its pair style. `Pppm` has the other settings.
    """

    kept_terms: ClassVar[tuple[str, ...]] = ("bond", "angle")
    slab_fault: ClassVar[str] = (
        "pppm/tip4p leaves the slab correction out of the energy, though the forces and compute pe/atom have it"
    )

    _: KW_ONLY
    water: Water | None = None

    @classmethod
    def of_view(cls, view: View) -> Self:
        models = set()
        for part in view.sub_styles("pair"):
            if shape := water_shape(part, view.sub_styles):
                oxygen, hydrogen, _, _, qdist, *_ = part.arguments
                models.add(Water(int(oxygen), int(hydrogen), to_float(qdist), *shape))
        if len(models) != 1:
            raise NotModelledError("it takes its water model from the pair style, and that is not known to have one")
        return replace(super().of_view(view), water=models.pop())

    def _model(self) -> Water:
        if self.water is None:
            raise InputError("the reference needs the water model: give water=kspace.Water(...)")
        return self.water

    def companions(self, cutoff: float) -> list[str]:
        water = self._model()
        return [
            *("bond_style zero", render("bond_coeff", "*", water.length)),
            *("angle_style zero", render("angle_coeff", "*", water.angle)),
            render("pair_style", "tip4p/long", water.oxygen, water.hydrogen, 1, 1, water.qdist, cutoff),
            *("pair_coeff * *", "pair_modify compute no table 0"),
            render("neighbor", 2 * water.length, "bin"),  # room for the hydrogens and the site of a stretched molecule
        ]

    def sites(self, atoms: Snapshot) -> Floats:
        return atoms.positions + ChargeSites(self._model(), atoms).offsets

    def spread(self, atoms: Snapshot, values: Floats) -> Floats:
        return ChargeSites(self._model(), atoms).spread(values)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1e-5)]
