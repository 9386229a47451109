"""pair_style zbl."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Array, Bools, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.two_body import Tables, TwoBody

_SCREENING = ((0.18175, 3.19980), (0.50986, 0.94229), (0.28022, 0.40290), (0.02817, 0.20162))
_UNWEIGHTED = (
    "pair zbl ignores the weights of special_bonds: each bonded pair on the neighbour list has its full energy, "
    "in LAMMPS and so in the reference"
)


@register("zbl")
@dataclass(frozen=True)
class Zbl(TwoBody):
    """E = C z_i z_j phi(r / a) / r + S(r), the screened repulsion of two nuclei

    phi is the universal function of Ziegler, Biersack and Littmark, and a = 0.4685 / (z_i^0.23 + z_j^0.23) Angstroms.
    S is constant up to `inner`, and then takes the energy and its first two derivatives to 0 at `cutoff`.

    Parameters
    ----------
    coefficients
        The atomic numbers z_i and z_j for pairs of types. Unlike types take theirs from the like ones by default.
    inner, cutoff
        Where the switch begins and ends (distance).
    """

    columns = positive = ("z_i", "z_j")
    optional = ()
    mixing = ()

    inner: float
    cutoff: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.inner <= self.cutoff:
            raise InputError(f"pair zbl needs 0 < inner <= cutoff, not {self.inner:g} and {self.cutoff:g}")

    def energy(self, r: Array, charges: Array, inverse_a: Array, cubic: Array, quartic: Array, offset: Array) -> Array:
        t = np.where(r.real > self.inner, r - self.inner, 0)
        phi = sum(weight * np.exp(-decay * inverse_a * r) for weight, decay in _SCREENING)
        return np.asarray(charges * phi / r + t * t * t * (cubic + quartic * t) + offset)

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        return a | {"z_j": b["z_j"]}

    def tables(self, atoms: Snapshot, acting: Bools | None = None) -> Tables:
        if atoms.units not in (None, "metal", "real") or self.inner == self.cutoff:
            raise NotModelledError("zbl is modelled in metal and real units, with inner below the cutoff")
        p, end, width = super().tables(atoms, acting), self.cutoff, self.cutoff - self.inner
        p["charges"] = coulomb_constant(atoms.units) * p["z_i"] * p["z_j"]
        p["inverse_a"] = (p["z_i"] ** 0.23 + p["z_j"] ** 0.23) / 0.46850
        value, slope, curvature = np.zeros((3, *p["charges"].shape))
        for weight, decay in _SCREENING:
            term = p["charges"] * weight * np.exp(-decay * p["inverse_a"] * end) / end
            rate = decay * p["inverse_a"] + 1 / end
            value, slope, curvature = value + term, slope - rate * term, curvature + (rate**2 + 1 / end**2) * term
        p["cubic"] = (-3 * slope + width * curvature) / (3 * width**2)
        p["quartic"] = (2 * slope - width * curvature) / (4 * width**3)
        return p | {"offset": -value + width * slope / 2 - width**2 * curvature / 12}

    def add_terms(
        self, tally: Tally, atoms: Snapshot, pairs: Pairs, bonds_apart: Ints, tables: Tables, around: ForceSettings
    ) -> None:
        listed = ~around.unlisted[bonds_apart]
        if np.any(listed & (np.array([1, *around.special_lj])[bonds_apart] != 1)) and _UNWEIGHTED not in tally.warnings:
            tally.warnings.append(_UNWEIGHTED)
        unweighted = replace(around, special_lj=(1.0, 1.0, 1.0))
        super().add_terms(tally, atoms, pairs[listed], bonds_apart[listed], tables, unweighted)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({(1, 1): (14, 14), (2, 2): (6, 6), (3, 3): (29, 29), (1, 3): (8, 26)}, 2.0, 4.0)]
