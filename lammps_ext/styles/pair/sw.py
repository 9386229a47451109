"""pair_style sw."""

from __future__ import annotations

from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import YES
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.many_body import Entry, PairsAndAngles, Tables, fade
from lammps_ext.styles.style_commands import SubStyle


@register("sw")
class Sw(PairsAndAngles):
    """The Stillinger-Weber potential, from a file: `Sw.read("Si.sw", ["Si"])`"""

    columns = ("epsilon", "sigma", "a", "lambda", "gamma", "costheta0", "A", "B", "p", "q", "tol")

    def two_body(self, r: Array, p: Entry) -> Array:
        powers = p["B"] * (p["sigma"] / r) ** p["p"] - (p["sigma"] / r) ** p["q"]
        return np.asarray(p["A"] * p["epsilon"] * powers * fade(r, p["sigma"], p["cutoff"]))

    def bending(self, cosine: Array, p: Entry) -> Array:
        return np.asarray(p["lambda"] * p["epsilon"] * (cosine - p["costheta0"]) ** 2)

    def fading(self, r: Array, p: Entry) -> Array:
        return fade(r, p["gamma"] * p["sigma"], p["cutoff"])

    def tables(self, atoms: Snapshot) -> Tables:
        tables = self.by_type(atoms)
        if tables["tol"].any():
            raise NotModelledError("a tol above 0 shortens the cutoff, which is not modelled")
        return tables | dict.fromkeys(["cutoff", "angle_cutoff"], tables["a"] * tables["sigma"])

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if part.arguments and part.arguments[-1] not in YES:
            raise NotModelledError(f"{' '.join(part.arguments)} is not modelled")
        return super().assemble(part)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("Si.sw", ["Si"] * 3), cls.read("GaN.sw", ["Ga", "N", "N"])]
