"""pair_style lj/expand."""

from dataclasses import dataclass
from typing import Self

from lammps_ext.model.arrays import Array, Bools, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.lj_cut import lennard_jones
from lammps_ext.styles.pair.two_body import Tables, TwoBody

EXAMPLE_EXPAND = {(1, 1): (0.2, 1.2, 0.3), (2, 2): (0.05, 1.3, -0.2, 3.1), (3, 3): (0.1, 1.3, 0.1)}


@register("lj/expand")
@dataclass(frozen=True)
class LjExpand(TwoBody):
    """E = 4 epsilon ((sigma / (r - delta))^12 - (sigma / (r - delta))^6), within cutoff + delta

    delta always mixes arithmetically.

    Parameters
    ----------
    coefficients
        For each pair of types: epsilon (energy), sigma and delta (lengths) and optionally a cutoff.
    cutoff
        A length. It holds for the pairs that have none of their own.
    """

    columns = ("epsilon", "sigma", "delta")
    mixing = (("epsilon", "sigma"),)
    supports = ("shift", "tail")
    fault = "with shift, the energy is made zero at cutoff + 2 delta, and so it jumps at cutoff + delta"

    cutoff: float

    def energy(self, r: Array, epsilon: Array, sigma: Array, delta: Array) -> Array:
        return lennard_jones(r - delta, epsilon, sigma)

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        return super()._mixed(a, b) | {"delta": (a["delta"] + b["delta"]) / 2}

    def tables(self, atoms: Snapshot, acting: Bools | None = None) -> Tables:
        tables = super().tables(atoms, acting)
        return tables | {"cutoff": tables["cutoff"] + tables["delta"]}

    def _shifted_at(self, tables: Tables) -> Floats:
        return tables["cutoff"] + tables["delta"] if self.faulty else tables["cutoff"]

    @classmethod
    def faulty_examples(cls) -> list[Self]:
        return [cls(EXAMPLE_EXPAND, 3.8, shift=True)]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(EXAMPLE_EXPAND, 3.8, tail=True)]
