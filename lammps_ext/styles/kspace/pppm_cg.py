"""kspace_style pppm/cg."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.model.command import Word
from lammps_ext.reference.ewald_sum import Charges
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.kspace.pppm import Pppm


@register("pppm/cg")
@dataclass(frozen=True)
class PppmCg(Pppm):
    """PPPM that skips the atoms without charge.

    Parameters
    ----------
    smallest_charge
        Charges up to this size, in charge units, count as none. The default is 1e-5. `Pppm` has the other settings.
    """

    smallest_charge: float = 1e-5

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, smallest_charge=real("smallest_charge", self.smallest_charge, 0))

    def arguments(self) -> list[Word]:
        return [self.accuracy, self.smallest_charge]

    def on_mesh(self, charges: Charges) -> Charges:
        return replace(charges, values=charges.values * (np.abs(charges.values) > self.smallest_charge))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1e-5), cls(1e-4, 0.05, diff="ad")]
