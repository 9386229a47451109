"""pair_style tersoff/mod."""

from __future__ import annotations

from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.bond_order import BondOrder, bond_order, stretch, switched
from lammps_ext.styles.pair.many_body import Entry, Tables


def murty_taper(angle: Array) -> Array:
    return np.asarray(1 / 2 - 9 / 16 * np.sin(angle) - np.sin(3 * angle) / 16)


@register("tersoff/mod")
class TersoffMod(BondOrder):
    """E = f_C(r) (A exp(-lambda1 r) - b B exp(-lambda2 r)) / 2 for each i and j, with b = (1 + zeta^eta)^(-1/2n)

    zeta is the sum over k of f_C(r_ik) g exp((alpha (r_ij - r_ik))^beta). With x = (h - cos theta)^2,
    g = c1 + c2 x (1 + c4 exp(-c5 x)) / (c3 + x). f_C is Murty's, from R - D to R + D.
    `TersoffMod.read("Si.tersoff.mod", ["Si"])` takes the entries from a file.

    Parameters
    ----------
    entries
        For each triplet of elements: beta (1 or 3), alpha (1/distance), h, eta, beta_ters (1), lambda2 (1/distance),
        B (energy), R and D (distance), lambda1 (1/distance), A (energy), n, and c1 to c5.
    elements
        The element of each atom type, or None.
    units
        The units of the entries. By default they are the simulation's.
    shift
        A distance that is added to every r. The default is 0.
    """

    columns: ClassVar[tuple[str, ...]] = (
        *("beta", "alpha", "h", "eta", "beta_ters", "lambda2", "B", "R", "D", "lambda1", "A"),
        *("n", "c1", "c2", "c3", "c4", "c5"),
    )
    energies: ClassVar[tuple[str, ...]] = ("A", "B")
    power = "beta"

    def bond(self, r: Array, zeta: Array, p: Entry | Tables) -> Array:
        attraction = bond_order(zeta, p["eta"], p["n"]) * p["B"] * np.exp(-p["lambda2"] * r)
        return np.asarray(switched(r, p, murty_taper) * (p["A"] * np.exp(-p["lambda1"] * r) - attraction))

    def influence(self, r_ij: Array, r_ik: Array, cosine: Array, p: Entry) -> Array:
        x = (p["h"] - cosine) ** 2
        g = p["c1"] + p["c2"] * x / (p["c3"] + x) * (1 + p["c4"] * np.exp(-p["c5"] * x))
        return np.asarray(switched(r_ik, p, murty_taper) * g * stretch(p["alpha"] * (r_ij - r_ik), p["beta"]))

    def notes(self, tables: Tables) -> list[str]:
        if np.any((tables["beta"] == 3) & (tables["alpha"] ** 3 != tables["alpha"])):
            return ["LAMMPS raises alpha to the power beta too, unlike its manual; the reference follows LAMMPS"]
        return []

    def tables(self, atoms: Snapshot) -> Tables:
        tables = super().tables(atoms)
        if np.einsum("ijj->ij", (tables["beta_ters"] != 1) & (tables["B"] != 0)).any():
            raise NotModelledError("the manual has no formula for a beta_ters other than 1")
        return tables

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("Si.tersoff.mod", ["Si"] * 3)]
