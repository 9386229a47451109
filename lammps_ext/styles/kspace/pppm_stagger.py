"""kspace_style pppm/stagger."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from lammps_ext.styles.base import register
from lammps_ext.styles.kspace.pppm import Pppm


@register("pppm/stagger")
@dataclass(frozen=True)
class PppmStagger(Pppm):
    """PPPM averaged over two meshes that are half a cell apart.

    It has the settings of `Pppm`.
    """

    staggered: ClassVar[bool] = True
