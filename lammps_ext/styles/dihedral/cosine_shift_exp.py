"""dihedral_style cosine/shift/exp."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.styles.base import register
from lammps_ext.styles.bonded_forms import ShiftedExponential
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("cosine/shift/exp")
@dataclass(frozen=True)
class CosineShiftExp(ShiftedExponential, DihedralStyle):
    """E = -u_min (exp(a x) - 1) / (exp(a) - 1), with x = (1 + cos(phi - theta0)) / 2

    Parameters
    ----------
    u_min
        The depth of the well, an energy.
    theta0
        Degrees.
    a
        A number: the larger, the narrower the well. Within 0.001 of 0, E is taken to first order in it.
    """

    u_min: float
    theta0: float
    a: float

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 110.1, 2.4)]
