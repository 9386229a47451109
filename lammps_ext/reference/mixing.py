"""Mixing rules and the tail correction."""

from __future__ import annotations

import math

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.evaluation import TOLERANCE, Formula

MIXING_RULES = ("geometric", "arithmetic", "sixthpower")


def mixed_distance(rule: str, a: float, b: float) -> float:
    if a == b:
        return a
    if rule == "sixthpower":
        return float(((a**6 + b**6) / 2) ** (1 / 6))
    return (a + b) / 2 if rule == "arithmetic" else _geometric(a, b)


def mixed_energy(rule: str, a: float, b: float, length_a: float, length_b: float) -> float:
    sixth = length_a**6 + length_b**6
    return _geometric(a, b) * (2 * (length_a * length_b) ** 3 / sixth if rule == "sixthpower" and sixth else 1)


def _geometric(a: float, b: float) -> float:
    return math.sqrt(a * b) if a * b >= 0 else math.nan


def tail_correction(energy: Formula, cutoffs: Floats, densities: Floats) -> tuple[float, float]:
    """The energy, and each diagonal part of the virial, of a uniform fluid beyond the cutoffs.

    There is one entry for each ordered pair of types, and `densities` has N_i N_j / V.
    """
    integrals, coarser = (_beyond(energy, cutoffs, count) for count in (100, 80))
    if np.abs(integrals - coarser).max(initial=0) > TOLERANCE * np.abs(integrals).max(initial=0):
        raise NotModelledError("the energy falls off too slowly for its tail to be integrated")
    boundary = cutoffs**3 * np.real(energy(cutoffs)) / 3
    return 2 * math.pi * float(densities @ integrals), 2 * math.pi * float(densities @ (integrals + boundary))


def _beyond(energy: Formula, cutoffs: Floats, count: int) -> Floats:
    """The integral of r^2 E(r) past each cutoff. With r = cutoff / t^4, it is smooth for broken powers of r too."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    t = (nodes[:, None] + 1) / 2
    return np.asarray(weights / 2 @ (4 * cutoffs**3 / t**13 * np.real(energy(cutoffs / t**4))))
