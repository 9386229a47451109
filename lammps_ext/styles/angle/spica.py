"""angle_style spica."""

from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.angle.base import AngleStyle
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.mie_cut import mie


@register("spica")
@dataclass(frozen=True)
class Spica(AngleStyle):
    """E = k (theta - theta0)^2, plus the repulsive part of lj/spica between the outer atoms

    That part is the pair energy plus epsilon, up to its minimum.

    Parameters
    ----------
    k
        Energy per radian^2.
    theta0
        In degrees.
    """

    k: float
    theta0: float

    def energy(self, theta: Array) -> Array:
        return np.asarray(self.k * (theta - np.radians(self.theta0)) ** 2)

    def add_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        if around.one_three is None:
            raise NotModelledError("the repulsion of the outer atoms needs the coefficients of a plain lj/spica style")
        ends, arm = rows[1:], [arms[1] - arms[0]]
        epsilon, sigma, n, m = (table[atoms.types[ends[0]], atoms.types[ends[1]]] for table in around.one_three)
        repels = norms(arm[0]) < sigma * (n / m) ** (1 / (n - m))
        tally.add(ends, arm, [geometry.length(arm, 0)], lambda r: repels * (mie(r, epsilon, sigma, n, m) + epsilon))
