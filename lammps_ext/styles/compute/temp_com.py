"""compute temp/com."""

from __future__ import annotations

from dataclasses import dataclass

from lammps_ext.styles.base import register
from lammps_ext.styles.compute.temp import Temp


@register("temp/com")
@dataclass(frozen=True)
class TempCom(Temp):
    """The temperature without the velocity of the centre of mass

    T = sum(m (v - V)^2) / (f k_B), with V = sum(m v) / sum(m) over the group, and f as for `Temp`.
    """
