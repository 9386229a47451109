"""Bond-orientational order in three dimensions: Steinhardt, Nelson and Ronchetti, Phys. Rev. B 28, 784 (1983)."""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from functools import cache

import numpy as np

from lammps_ext.model.arrays import Array, Floats


def mean_harmonics(directions: Floats, weights: Floats, degrees: Collection[int]) -> dict[int, Array]:
    """For each degree l, the weighted sum of Y_lm over each atom's unit vectors, with a column for m = -l ... l.

    Y_lm = P_lm(z) (x + i y)^m with the Condon-Shortley phase, where the polynomials P_lm follow the three-term
    recurrence of the normalised Legendre functions. No angle is taken, so that nothing is lost near the poles.
    """
    means = {degree: np.zeros((len(weights), 2 * degree + 1), complex) for degree in degrees}
    z, across = np.ascontiguousarray(directions[..., 2]), directions[..., 0] + 1j * directions[..., 1]
    sectoral = weights.astype(complex) / math.sqrt(4 * math.pi)
    for m in range(max(degrees) + 1):
        if m:
            sectoral = -math.sqrt(1 + 1 / (2 * m)) * across * sectoral
        previous, polynomial, factor = np.zeros_like(z), np.ones_like(z), 1.0
        for degree in range(m, max(degrees) + 1):
            if degree > m:
                previous_factor, factor = factor, math.sqrt((4 * degree**2 - 1) / (degree**2 - m**2))
                previous, polynomial = polynomial, factor * (z * polynomial - previous / previous_factor)
            if degree in means:
                mean = np.einsum("aj,aj->a", polynomial, sectoral)
                means[degree][:, degree - m], means[degree][:, degree + m] = (-1) ** m * mean.conj(), mean
    return means


def third_order(harmonics: Array) -> Floats:
    """W_l = the sum over m1 + m2 + m3 = 0 of (l l l; m1 m2 m3) Y_lm1 Y_lm2 Y_lm3."""
    degree = harmonics.shape[1] // 2
    total = np.zeros(len(harmonics))
    for m1 in range(-degree, degree + 1):
        m2 = np.arange(max(-degree, -degree - m1), min(degree, degree - m1) + 1)
        symbols = np.array([wigner_3j(degree, m1, m) for m in m2.tolist()])
        pairs = harmonics[:, degree + m2] * harmonics[:, degree - m1 - m2]
        total += (harmonics[:, degree + m1] * np.einsum("am,m->a", pairs, symbols)).real
    return total


@cache
def wigner_3j(degree: int, m1: int, m2: int) -> float:
    """The symbol (l l l; m1 m2 -m1-m2) by Racah's formula, summed exactly."""
    m3, alternating = -m1 - m2, Fraction(0)
    for k in range(degree + 1):
        terms = k, k + m1, k - m2, degree - k, degree - k - m1, degree - k + m2
        if min(terms) >= 0:
            alternating += Fraction((-1) ** k, math.prod(map(math.factorial, terms)))
    square = Fraction(math.factorial(degree) ** 3, math.factorial(3 * degree + 1))
    square *= math.prod(math.factorial(degree + m) * math.factorial(degree - m) for m in (m1, m2, m3))
    return math.copysign(math.sqrt(square * alternating**2), -alternating if m3 % 2 else alternating)
