"""pair_style vashishta."""

from __future__ import annotations

from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import derivative
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.many_body import Entry, PairsAndAngles, Tables, fade


def _unshifted(r: Array, p: Entry | Tables) -> Array:
    inverse_square = 1 / (r * r)
    attraction = (p["D"] * np.exp(-r * p["1/lambda4"]) + p["W"] * inverse_square) * inverse_square**2
    return np.asarray(p["H"] * r ** -p["eta"] + p["charges"] * np.exp(-r * p["1/lambda1"]) / r - attraction)


@register("vashishta")
class Vashishta(PairsAndAngles):
    """E = H / r^eta + Zi Zj exp(-r / lambda1) / r - D exp(-r / lambda4) / r^4 - W / r^6, plus a term for each angle

    The pair term is shifted and tilted so that it and its force vanish at rc. With x = cos theta - costheta0, an
    angle adds B x^2 / (1 + C x^2) times exp(gamma / (r - r0)) for each arm. A lambda of 0 stands for no screening.
    `Vashishta.read("SiC.vashishta", ["Si", "C"])` takes the entries from a file.

    Parameters
    ----------
    entries
        For each triplet of elements: H (energy distance^eta), eta, Zi and Zj (charge), lambda1 (distance),
        D (energy distance^4), lambda4 (distance), W (energy distance^6), rc (distance), B (energy), gamma and r0
        (distance), C and costheta0.
    elements
        The element of each atom type, or None.
    units
        The units of the entries. By default they are the simulation's.
    """

    columns = ("H", "eta", "Zi", "Zj", "lambda1", "D", "lambda4", "W", "rc", "B", "gamma", "r0", "C", "costheta0")
    energies = ("H", "D", "W", "B")

    def two_body(self, r: Array, p: Entry) -> Array:
        return np.asarray(_unshifted(r, p) - p["offset"] - (r - p["rc"]) * p["tilt"])

    def bending(self, cosine: Array, p: Entry) -> Array:
        square = (cosine - p["costheta0"]) ** 2
        return np.asarray(p["B"] * square / (1 + p["C"] * square))

    def fading(self, r: Array, p: Entry) -> Array:
        return fade(r, p["gamma"], p["r0"])

    def tables(self, atoms: Snapshot) -> Tables:
        p = self.by_type(atoms)
        p |= {f"1/{name}": 1 / np.where(p[name] == 0, np.inf, p[name]) for name in ("lambda1", "lambda4")}
        p |= {"charges": coulomb_constant(atoms.units) * p["Zi"] * p["Zj"], "cutoff": p["rc"], "angle_cutoff": p["r0"]}
        end = np.where(p["rc"] > 0, p["rc"], 1.0)
        return p | {"offset": _unshifted(end, p), "tilt": derivative(lambda r: _unshifted(r, p), [end], 0)}

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("SiC.vashishta", ["Si", "C", "C"])]
