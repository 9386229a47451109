"""dihedral_style charmm."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import CharmmPair, ForceSettings
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle
from lammps_ext.styles.pair.charmm import charmm_factor
from lammps_ext.styles.pair.coulomb import charge_products
from lammps_ext.styles.pair.lj_cut import lennard_jones
from lammps_ext.styles.traits import Trait


@register("charmm")
@dataclass(frozen=True)
class Charmm(DihedralStyle):
    """E = k (1 + cos(n phi - d)), plus `weight` times the Lennard-Jones and Coulomb energy of the outer atoms

    Parameters
    ----------
    k : float
        The height (energy).
    n : int
        The multiplicity.
    d : int
        The phase (degrees).
    weight : float
        The share of the 1-4 pair that this dihedral computes, from 0 to 1. It needs an lj/charmm pair style.
    """

    k: float
    n: int
    d: int
    weight: float

    traits = (Trait.BOOKS_PAIR_ENERGY,)
    fault = "with lj/charmm/coul/charmm/implicit, the Coulomb force of a 1-4 pair is half the derivative of its energy"

    def energy(self, phi: Array) -> Array:
        return np.asarray(self.k * (1 + np.cos(self.n * phi - np.radians(self.d))))

    def faulty_energy(self, coordinate: Array) -> Array:
        return self.energy(coordinate)

    def add_faulty_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        self.add_pairs(tally, atoms, rows, arms, around, halved=around.one_four_pair.name.endswith("/implicit"))

    def add_pairs(
        self,
        tally: Tally,
        atoms: Snapshot,
        rows: list[Ints],
        arms: list[Floats],
        around: ForceSettings,
        halved: bool = False,
    ) -> None:
        if not self.weight:
            return
        if around.one_four is None:
            raise NotModelledError("a weight needs the 1-4 coefficients of a plain lj/charmm pair style")
        ends, arm = [rows[1], rows[3]], [arms[2] - arms[0]]
        epsilon, sigma = (table[atoms.types[ends[0]], atoms.types[ends[1]]] for table in around.one_four)
        charges, pair = charge_products(atoms, ends[0], ends[1], around), around.one_four_pair
        if "charmmfsw" in pair.name:
            charges = charges * charmm_factor(atoms.units)
        distance = geometry.length(arm, 0)
        tally.coulomb_energy += self.weight * float(np.sum(charges * self.coulomb(distance.value, pair)))

        def energy(r: Array) -> Array:
            coulomb = self.coulomb((r + np.real(r)) / 2 if halved else r, pair)  # half the step gives half the force
            return np.asarray(self.weight * (self.dispersion(r, epsilon, sigma, pair) + charges * coulomb))

        tally.unbooked_energy += tally.add(ends, arm, [distance], energy)

    def dispersion(self, r: Array, epsilon: Array, sigma: Array, pair: CharmmPair) -> Array:
        """The Lennard-Jones energy of the outer atoms."""
        return lennard_jones(r, epsilon, sigma)

    def coulomb(self, r: Array, pair: CharmmPair) -> Array:
        """What stands for 1 / r in their Coulomb energy."""
        return 1 / r**2 if pair.name.endswith("/implicit") else 1 / r

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(7.5, 2, 160, 0.0)]
