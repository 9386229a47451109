"""pair_style tersoff."""

from __future__ import annotations

from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.bond_order import BondOrder, bond_order, stretch, switched
from lammps_ext.styles.pair.many_body import Entry, Tables


def _taper(angle: Array) -> Array:
    return np.asarray((1 - np.sin(angle)) / 2)


@register("tersoff")
class Tersoff(BondOrder):
    """E = f_C(r) (A exp(-lambda1 r) - b B exp(-lambda2 r)) / 2 for each i and j, with b = (1 + (beta zeta)^n)^(-1/2n)

    zeta is the sum over k of f_C(r_ik) g exp((lambda3 (r_ij - r_ik))^m), where
    g = gamma (1 + c^2 / d^2 - c^2 / (d^2 + (cos theta - costheta0)^2)). f_C falls as a sine from 1 at R - D to 0 at
    R + D. `Tersoff.read("SiC.tersoff", ["Si", "C"])` takes the entries from a file.

    Parameters
    ----------
    entries
        For each triplet of elements: m (1 or 3), gamma, lambda3 (1/distance), c, d, costheta0, n, beta,
        lambda2 (1/distance), B (energy), R and D (distance), lambda1 (1/distance) and A (energy).
    elements
        The element of each atom type, or None.
    units
        The units of the entries. By default they are the simulation's.
    shift
        A distance that is added to every r. The default is 0.
    """

    columns: ClassVar[tuple[str, ...]] = (
        *("m", "gamma", "lambda3", "c", "d", "costheta0"),
        *("n", "beta", "lambda2", "B", "R", "D", "lambda1", "A"),
    )
    energies = ("A", "B")
    power = "m"

    def bond(self, r: Array, zeta: Array, p: Entry | Tables) -> Array:
        attraction = bond_order(p["beta"] * zeta, p["n"], p["n"]) * p["B"] * np.exp(-p["lambda2"] * r)
        return np.asarray(switched(r, p, _taper) * (p["A"] * np.exp(-p["lambda1"] * r) - attraction))

    def influence(self, r_ij: Array, r_ik: Array, cosine: Array, p: Entry) -> Array:
        square = (cosine - p["costheta0"]) ** 2
        g = p["gamma"] * (1 + (p["c"] / p["d"]) ** 2 * square / (p["d"] ** 2 + square))
        return np.asarray(switched(r_ik, p, _taper) * g * stretch(p["lambda3"] * (r_ij - r_ik), p["m"]))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("SiC.tersoff", ["Si", "C", "Si"], shift=0.05)]
