"""kspace_style ewald/disp."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.ewald_sum import EwaldSum
from lammps_ext.styles.base import register
from lammps_ext.styles.kspace.solver import KspaceStyle, MethodError
from lammps_ext.styles.view import View


@register("ewald/disp")
@dataclass(frozen=True)
class EwaldDisp(KspaceStyle):
    """The Ewald sum that can also take dispersion and dipoles. Only its sum over charges has a reference.

    It has the settings of `KspaceStyle`.
    """

    @classmethod
    def of_view(cls, view: View) -> Self:
        if any(re.search("(lj|buck)/long|dipole", name) for name in view.script.style_names("pair")):
            raise NotModelledError("there is no reference for long-range dispersion or dipoles")
        if view.atoms.charges is not None and abs(view.atoms.charges.sum()) > 1e-5:
            raise NotModelledError("its virial for a net charge is not modelled")
        return super().of_view(view)

    def method_error(self, exact: EwaldSum, forces: Floats, screen: str) -> MethodError:
        """What the waves add that lie outside the sphere that LAMMPS fills."""
        told = re.findall(r"nbox = (\d+), nkvec = (\d+)", screen)
        if not told:
            raise NotModelledError("LAMMPS has not told its wave vectors")
        reach, count = map(int, told[-1])
        within = np.all(np.abs(exact.indices) <= reach, axis=1)
        squares = np.sort(np.repeat(exact.squares[within], exact.multiplicity[within]))
        missing = ~within | (exact.squares > squares[min(2 * count, len(squares) - 1)] * (1 + 1e-12))
        return MethodError(exact.energies * missing, exact.on_atoms(missing)[1])

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1e-5)]
