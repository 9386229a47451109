"""Bond-order potentials: E = the sum over bonds i-j of phi(r_ij, zeta_ij), with zeta_ij = the sum over k of theta.

A style gives phi and theta. Their derivatives come from complex steps, and the chain rule joins them here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints, dots
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Formula, Tally, derivative
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.triplets import triplet_blocks

#: Gives the formula for terms whose atoms have these types.
FormulaFor = Callable[..., Formula]


def triplet_coordinates(first: Pairs, second: Pairs) -> list[geometry.Coordinate]:
    """r_ij, r_ik and the cosine of the angle between them, for pairs that share their first atom."""
    u, v = first.d / first.r[:, None], second.d / second.r[:, None]
    cosine = dots(u, v)
    gradients = {0: (v - cosine[:, None] * u) / first.r[:, None], 1: (u - cosine[:, None] * v) / second.r[:, None]}
    return [
        geometry.Coordinate(first.r, {0: u}, first.r),
        geometry.Coordinate(second.r, {1: v}, second.r),
        geometry.Coordinate(cosine, gradients, 1.0, 1 / first.r + 1 / second.r),
    ]


def add_bond_orders(
    tally: Tally, pairs: Pairs, types: Ints, cutoffs: Floats, phi_for: FormulaFor, theta_for: FormulaFor
) -> None:
    """Add the bonds among `pairs`, which are sorted by i. The two atoms of a bond share its energy equally.

    `phi_for(i, j)` gives phi(r, zeta) for arrays of types, and `theta_for(i, j, k)` gives theta(r_ij, r_ik, cosine).
    A bond reaches to `cutoffs[i, j, j]`, and k acts on it up to `cutoffs[i, j, k]` from i.
    """
    i, j = types[pairs.i], types[pairs.j]
    bonded: Bools = pairs.r < cutoffs[i, j, j]

    def triplets() -> Iterator[tuple[Ints, Pairs, Pairs, Formula]]:
        for a, b in triplet_blocks(pairs.i):
            for bond, other in ((a, b), (b, a)):
                acts = bonded[bond] & (pairs.r[other] < cutoffs[i[bond], j[bond], j[other]])
                bond, other = bond[acts], other[acts]
                yield bond, pairs[bond], pairs[other], theta_for(i[bond], j[bond], j[other])

    zeta, weight = np.zeros((2, len(pairs.r)))
    with np.errstate(all="ignore"):  # NaN is a result like any other: it never agrees
        for bond, first, second, theta in triplets():
            np.add.at(zeta, bond, theta(first.r, second.r, dots(first.d, second.d) / (first.r * second.r)))
        bonds, zeta, phi = pairs[bonded], zeta[bonded], phi_for(i[bonded], j[bonded])
        tally.add([bonds.i, bonds.j], [bonds.d], [geometry.length([bonds.d], 0)], lambda r: phi(r, zeta))
        weight[bonded] = np.where(zeta == 0, 0, derivative(phi, [bonds.r, zeta], 1))
        for bond, first, second, theta in triplets():
            coordinates = triplet_coordinates(first, second)
            values = [coordinate.value for coordinate in coordinates]
            pulls, size = [np.zeros_like(first.d), np.zeros_like(second.d)], np.zeros(len(bond))
            for k, coordinate in enumerate(coordinates):
                slope = weight[bond] * derivative(theta, values, k)
                size += np.abs(slope) * coordinate.leverage
                for end, gradient in coordinate.gradients.items():
                    pulls[end] -= slope[:, None] * gradient
            tally.add_forces([first.i, first.j, second.j], [first.d, second.d], pulls, size)
