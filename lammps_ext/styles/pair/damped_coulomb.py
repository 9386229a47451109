"""Coulomb sums that are damped by erfc and shifted, and so need no kspace style."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import ewald
from lammps_ext.reference.evaluation import Formula, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.pair.coulomb import Coulomb, add_pair_terms, charge_products, with_slope_of
from lammps_ext.styles.traits import Trait


@dataclass(frozen=True)
class DampedCoulomb(Coulomb):
    """Stands in for a whole Ewald sum, so it treats bonded pairs and a charge's own energy as such a sum does.

    A weight of `special_bonds` takes away a part of the bare 1 / r. Each charge has half the energy that it would
    have with itself at r = 0, less the bare 1 / r (Wolf et al., J. Chem. Phys. 110, 8254).
    """

    #: Whether LAMMPS takes erfc from a polynomial.
    polynomial: ClassVar[bool] = False

    alpha: float

    def shifted_energy(self, r: Array, by_polynomial: bool = False) -> Array:
        """erfc(alpha r) / r, less its value at the cutoff."""
        return np.asarray(ewald.screening(self.alpha * r, by_polynomial) / r - self._at_cutoff()[0])

    def shifted_force(self, r: Array, by_polynomial: bool = False) -> Array:
        """erfc(alpha r) / r, less its tangent at the cutoff."""
        return np.asarray(self.shifted_energy(r, by_polynomial) - self._at_cutoff()[1] * (r - self.coulomb_reach))

    def _at_cutoff(self) -> tuple[float, float]:
        """The value and the slope of erfc(alpha r) / r."""
        x, cutoff = self.alpha * self.coulomb_reach, self.coulomb_reach
        return math.erfc(x) / cutoff, -(math.erfc(x) + 2 / math.sqrt(math.pi) * x * math.exp(-(x**2))) / cutoff**2

    def potential(self, around: ForceSettings) -> Formula:
        """What stands for 1 / r."""
        raise NotImplementedError

    def shift_at_zero(self) -> float:
        """What `potential` takes from erfc(alpha r) / r at r = 0."""
        raise NotImplementedError

    def remark(self) -> str:
        """Where LAMMPS goes beyond its manual's formula."""
        raise NotImplementedError

    def add_coulomb(self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings) -> None:
        potential = self.potential(around)
        add_pair_terms(tally, pairs, lambda r: charges * (potential(r) - (1 - weights) / r))

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """The first share has each charge's own energy. In a hybrid, only the style's own types have one."""
        tally = super().tally(atoms, around, part, parts)
        if part == 0:
            rows = np.arange(len(atoms))
            if around.type_pairs is not None:
                rows = rows[around.type_pairs.sum(axis=1)[atoms.types] > 0]
            own = -charge_products(atoms, rows, rows, around) * (
                self.shift_at_zero() / 2 + self.alpha / math.sqrt(math.pi)
            )
            tally.add_own(rows, own)
            tally.coulomb_energy += float(own.sum())
            if around.as_lammps:
                tally.note(self.remark())
        return tally


@dataclass(frozen=True)
class WolfCoulomb(DampedCoulomb):
    """The energy is shifted to zero at the cutoff. In Wolf's method so is the force, which is then not its slope."""

    traits = (Trait.KEEPS_SPECIAL, Trait.ROUGH_FORCES)

    def potential(self, around: ForceSettings) -> Formula:
        return with_slope_of(self.shifted_energy, self.shifted_force) if around.as_lammps else self.shifted_energy

    def shift_at_zero(self) -> float:
        return self._at_cutoff()[0]

    def remark(self) -> str:
        gap = -self._at_cutoff()[1] * self.coulomb_reach**2
        return (
            "by design, Wolf's method shifts the force to zero at the cutoff, so it is not the derivative of the "
            f"energy: each pair's is off by {gap:.1e} of the bare Coulomb force at the cutoff. "
            "The reference follows that"
        )


@dataclass(frozen=True)
class DsfCoulomb(DampedCoulomb):
    """Energy and force both reach zero at the cutoff (Fennell and Gezelter, J. Chem. Phys. 124, 234104)."""

    traits: ClassVar[tuple[Trait, ...]] = (Trait.KEEPS_SPECIAL, Trait.USES_ERFC)
    polynomial = True

    def potential(self, around: ForceSettings) -> Formula:
        return lambda r: self.shifted_force(r, self.polynomial and around.as_lammps)

    def shift_at_zero(self) -> float:
        value, slope = self._at_cutoff()
        return value - slope * self.coulomb_reach

    def remark(self) -> str:
        own = "the energy includes that of each charge with itself, which the manual's formula leaves out"
        return f"{own}; the reference follows LAMMPS's polynomial for erfc" if self.polynomial else own
