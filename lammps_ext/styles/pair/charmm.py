"""The parts that the CHARMM pair styles share."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import derivative
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import real
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_cut import lennard_jones
from lammps_ext.styles.pair.two_body import TwoBody

#: The Coulomb constant in kcal/mol Angstrom/e^2 that the charmmfsw pair styles put in the place of LAMMPS's.
CHARMM_COULOMB = 332.0716


def charmm_factor(units: str | None) -> float:
    """What a charmmfsw pair style multiplies every Coulomb energy of the simulation by."""
    return CHARMM_COULOMB / coulomb_constant(units) if units == "real" else 1.0


def energy_switch(r: Array, inner: float, cutoff: float) -> Array:
    """1 up to `inner`, and then a cubic in r^2 that falls to 0 at `cutoff`."""
    switch = (cutoff**2 - r**2) ** 2 * (cutoff**2 + 2 * r**2 - 3 * inner**2) / (cutoff**2 - inner**2) ** 3
    return np.where(np.real(r) > inner, switch, 1)


def shifted_force(r: Array, cutoff: float) -> Array:
    """1 / r, less its tangent at the cutoff."""
    return np.asarray((1 - r / cutoff) ** 2 / r)


def lowered_lennard_jones(r: Array, epsilon: Array, sigma: Array, inner: float, cutoff: float) -> Array:
    """The force-switched energy up to `inner`, where it is the plain one less a constant."""
    return np.asarray(lennard_jones(r, epsilon, sigma) - lennard_jones(np.sqrt(inner * cutoff), epsilon, sigma))


@dataclass(frozen=True)
class CharmmLj(TwoBody):
    """Lennard-Jones, with its energy switched off between `inner` and `cutoff`, and coefficients for 1-4 pairs."""

    columns: ClassVar[tuple[str, ...]] = ("epsilon", "sigma")
    optional = (("epsilon14", "epsilon"), ("sigma14", "sigma"))
    mixing: ClassVar[tuple[tuple[str, str | None], ...] | None] = (("epsilon", "sigma"), ("epsilon14", "sigma14"))
    default_mix = "arithmetic"

    inner: float
    cutoff: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.inner >= self.cutoff:
            raise InputError(f"the inner cutoff {self.inner} must be less than the cutoff {self.cutoff}")

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        return np.asarray(lennard_jones(r, epsilon, sigma) * energy_switch(r, self.inner, self.cutoff))


@dataclass(frozen=True)
class ForceSwitchedLj(CharmmLj, Coulomb):
    """Each power of r has its force switched off (Steinbach and Brooks, J. Comput. Chem. 15, 667)."""

    fault = (
        "between the inner and the outer cutoff its Lennard-Jones force is the plain one times the switch of "
        "lj/charmm, which is not the derivative of its energy"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        real(f"inner of pair {self.name}", self.inner, 0, strict=True)

    def energy(self, r: Array, epsilon: Array, sigma: Array) -> Array:
        def switched(k: int) -> Array:
            """What stands for (sigma / r)^2k."""
            return np.asarray(
                ((sigma / r) ** k - (sigma / self.cutoff) ** k) ** 2 / (1 - (self.inner / self.cutoff) ** k)
            )

        within = lowered_lennard_jones(r, epsilon, sigma, self.inner, self.cutoff)
        return np.where(np.real(r) > self.inner, 4 * epsilon * (switched(6) - switched(3)), within)

    def faulty_slope(self, r: Floats, epsilon: Floats, sigma: Floats) -> Floats:
        plain = derivative(lennard_jones, [r, epsilon, sigma], 0)
        return np.asarray(plain * energy_switch(r, self.inner, self.cutoff))

    def charge_products(self, atoms: Snapshot, pairs: Pairs, around: ForceSettings) -> Floats:
        return super().charge_products(atoms, pairs, around) * charmm_factor(atoms.units)
