"""pair_style sw."""

from __future__ import annotations

from functools import partial
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import YES
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.triplets import triplet_blocks
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.triplet_table import TripletTable
from lammps_ext.styles.style_commands import SubStyle

Tables = dict[str, Floats]


def _two_body(r: Array, table: Tables, i: Ints, j: Ints) -> Array:
    epsilon, sigma, a, big_a, b, p, q = (table[name][i, j, j] for name in ("epsilon", "sigma", "a", "A", "B", "p", "q"))
    return np.asarray(
        big_a * epsilon * (b * (sigma / r) ** p - (sigma / r) ** q) * np.exp(sigma / np.minimum(r - a * sigma, -1e-30))
    )


def _three_body(theta: Array, first: Array, second: Array, table: Tables, i: Ints, j: Ints, k: Ints) -> Array:
    energy = table["lambda"][i, j, k] * table["epsilon"][i, j, k] * (np.cos(theta) - table["costheta0"][i, j, k]) ** 2
    for r, end in ((first, j), (second, k)):
        sigma, a, gamma = (table[name][i, end, end] for name in ("sigma", "a", "gamma"))
        energy = energy * np.exp(gamma * sigma / np.minimum(r - a * sigma, -1e-30))
    return np.asarray(energy)


@register("sw")
class Sw(TripletTable):
    """The Stillinger-Weber potential, from a file: `Sw.read("Si.sw", ["Si"])`"""

    columns = ("epsilon", "sigma", "a", "lambda", "gamma", "costheta0", "A", "B", "p", "q", "tol")

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if part.arguments and part.arguments[-1] not in YES:
            raise NotModelledError(f"{' '.join(part.arguments)} is not modelled")
        return super().assemble(part)

    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula."""
        around, table, tally = around or ForceSettings(), self.by_type(atoms), Tally(atoms.ids)
        if table["tol"].any():
            raise NotModelledError("a tol above 0 shortens the cutoff, which is not modelled")
        for pairs, bonds_apart, _ in listed_pairs(atoms, np.einsum("ijj->ij", table["a"] * table["sigma"]), around):
            pairs = pairs[~around.unlisted[bonds_apart]]
            i, j = atoms.types[pairs.i], atoms.types[pairs.j]
            forth, back = (partial(_two_body, table=table, i=a, j=b) for a, b in ((i, j), (j, i)))
            _require_equal(forth(pairs.r), back(pairs.r), "I J J and J I I")
            tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], lambda r, f=forth: f(r) / 2)
            for a, b in triplet_blocks(pairs.i):
                arms, types = [pairs.d[a], pairs.d[b]], {"i": i[a], "j": j[a], "k": j[b]}
                for values in (strength := table["lambda"] * table["epsilon"], strength * table["costheta0"]):
                    _require_equal(values[i[a], j[a], j[b]], values[i[a], j[b], j[a]], "I J K and I K J")
                coordinates = [geometry.angle(arms), geometry.length(arms, 0), geometry.length(arms, 1)]
                tally.add(
                    [pairs.i[a], pairs.j[a], pairs.j[b]], arms, coordinates, partial(_three_body, table=table, **types)
                )
        return tally.result()

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("Si.sw", ["Si"] * 3), cls.read("GaN.sw", ["Ga", "N", "N"])]


def _require_equal(first: Array, second: Array, entries: str) -> None:
    if not np.allclose(first, second, rtol=1e-11, atol=0):
        raise NotModelledError(
            f"some entries {entries} differ, so that LAMMPS's result depends on the order of the atoms"
        )
