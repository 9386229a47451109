"""pair_style colloid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import lennard_jones
from lammps_ext.styles.pair.two_body import TwoBody


def _two_spheres(r: Array, sigma: Array, a1: Array, a2: Array) -> Array:
    outer, inner = r**2 - (a1 + a2) ** 2, r**2 - (a1 - a2) ** 2
    attraction = -(2 * a1 * a2 * (1 / outer + 1 / inner) + np.log(outer / inner)) / 6
    repulsion = 0 * r
    for b1, b2 in ((a1, a2), (-a1, -a2), (a1, -a2), (-a1, a2)):
        term = (r**2 + 7 * r * (b1 + b2) + 6 * (b1**2 + 7 * b1 * b2 + b2**2)) / (r + b1 + b2) ** 7
        repulsion = repulsion + np.sign(b1 * b2) * term
    return np.asarray(attraction + sigma**6 / (37800 * r) * repulsion)


def _one_sphere(r: Array, sigma: Array, a: Array) -> Array:
    gap = a**2 - r**2
    repulsion = (5 * a**6 + 45 * a**4 * r**2 + 63 * a**2 * r**4 + 15 * r**6) * sigma**6 / (15 * gap**6)
    return np.asarray(2 * (a * sigma) ** 3 / (9 * gap**3) * (1 - repulsion))


@register("colloid")
@dataclass(frozen=True)
class Colloid(TwoBody):
    """The Lennard-Jones energy integrated over two spheres, or over one, after Everaers and Ejtehadi

    Parameters
    ----------
    coefficients
        For each pair of types: the Hamaker constant (energy), sigma, the diameters d1 and d2 (lengths) and optionally
        a cutoff. A diameter of 0 stands for a solvent particle.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("hamaker", "sigma", "d1", "d2")
    mixing = (("hamaker", "sigma"),)
    supports = ("shift",)

    cutoff: float

    def energy(self, r: Array, hamaker: Array, sigma: Array, d1: Array, d2: Array) -> Array:
        if np.any(r.real <= (d1 + d2) / 2):
            raise NotModelledError("some colloids overlap, where the formula does not hold")
        with np.errstate(all="ignore"):
            energies = [lennard_jones(r, 1 / 144 + 0 * sigma, sigma), _one_sphere(r, sigma, (d1 + d2) / 2)]
            energies.append(_two_spheres(r, sigma, d1 / 2, d2 / 2))
        return np.asarray(hamaker * np.choose(np.add(d1 > 0, d2 > 0, dtype=int), energies))

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(
                {
                    (1, 1): (39.5, 0.6, 0.5, 0.5),
                    (2, 2): (144, 1.1, 0, 0),
                    (3, 3): (30, 0.5, 0.7, 0.7),
                    (1, 2): (75, 0.8, 0.5, 0, 3.0),
                    (1, 3): (35, 0.5, 0.5, 0.7),
                },
                4.0,
                shift=True,
            )
        ]
