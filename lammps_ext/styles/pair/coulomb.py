"""Two-body styles with a Coulomb term."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference import ewald, geometry
from lammps_ext.reference.evaluation import Formula, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import real, settle, whole
from lammps_ext.styles.pair.two_body import Tables, TwoBody
from lammps_ext.styles.traits import Trait


def charge_products(atoms: Snapshot, i: Ints, j: Ints, around: ForceSettings) -> Floats:
    """The Coulomb energy of each pair at the distance 1."""
    if atoms.charges is None:
        raise InputError("a Coulomb term needs charges, and the atoms have none")
    return np.asarray(coulomb_constant(atoms.units) / around.dielectric * atoms.charges[i] * atoms.charges[j])


def with_slope_of(energy: Formula, other: Formula) -> Formula:
    """A formula of r that has the values of `energy` and the derivative of `other`."""
    return lambda r: np.real(energy(np.real(r))) + 1j * np.imag(other(r))


def add_pair_terms(tally: Tally, pairs: Pairs, formula: Formula) -> None:
    tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], formula)


@dataclass(frozen=True)
class Coulomb(TwoBody):
    """Adds the Coulomb energy within `coulomb_cutoff`, or within `cutoff` for a style that has only that.

    A style is composed of a short-range part and a Coulomb part, as `class BuckCoulCut(Buck, Coulomb)` is. The
    arguments of `pair_style` are the fields of the last base class, then of the one before it, then the style's own.
    """

    @property
    def coulomb_reach(self) -> float:
        """The Coulomb cutoff of `pair_style`."""
        settings = self._filled([])
        return settings.get("coulomb_cutoff", settings["cutoff"])

    def coulomb(self, r: Array) -> Array:
        """What stands for 1 / r in the energy of two charges. It must take a complex r."""
        return 1 / r

    def add_terms(
        self, tally: Tally, atoms: Snapshot, pairs: Pairs, bonds_apart: Ints, tables: Tables, around: ForceSettings
    ) -> None:
        if type(self).energy is not TwoBody.energy:
            super().add_terms(tally, atoms, pairs, bonds_apart, tables, around)
        charges = self.charge_products(atoms, pairs, around)
        cutoffs = tables.get("coulomb_cutoff", tables["cutoff"])[atoms.types[pairs.i], atoms.types[pairs.j]]
        keep = (charges != 0) & (pairs.r < cutoffs)
        weights = np.array([1, *around.special_coul])[bonds_apart[keep]]
        before = tally.energy
        self.add_coulomb_by_type(tally, atoms, pairs[keep], charges[keep], weights, tables, around)
        tally.coulomb_energy += tally.energy - before

    def charge_products(self, atoms: Snapshot, pairs: Pairs, around: ForceSettings) -> Floats:
        return charge_products(atoms, pairs.i, pairs.j, around)

    def add_coulomb_by_type(
        self,
        tally: Tally,
        atoms: Snapshot,
        pairs: Pairs,
        charges: Floats,
        weights: Floats,
        tables: Tables,
        around: ForceSettings,
    ) -> None:
        """A Coulomb term that has coefficients of its own overrides this, and any other `coulomb` or `add_coulomb`."""
        self.add_coulomb(tally, pairs, charges, weights, around)

    def add_coulomb(self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings) -> None:
        pairs, charges = pairs[weights != 0], (charges * weights)[weights != 0]
        add_pair_terms(tally, pairs, lambda r: charges * self.coulomb(r))


@dataclass(frozen=True)
class DebyeCoulomb(Coulomb):
    """Charges that are screened over the length 1 / `kappa`."""

    kappa: float

    def coulomb(self, r: Array) -> Array:
        return np.asarray(np.exp(-self.kappa * r) / r)


@dataclass(frozen=True)
class LongCoulomb(Coulomb):
    """The real-space part of an Ewald sum. `table` and `tabinner` are those of `pair_modify`."""

    table: int = field(default=12, kw_only=True)
    tabinner: float = field(default=math.sqrt(2), kw_only=True)

    traits = (Trait.USES_ERFC,)

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, table=whole("table", self.table, 0), tabinner=real("tabinner", self.tabinner, 0, True))

    def modifiers(self) -> tuple[Word, ...]:
        return *super().modifiers(), "table", self.table, "tabinner", self.tabinner

    def add_coulomb(self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings) -> None:
        spacing = ewald.table_spacing(self.table, self.tabinner, self.coulomb_reach)
        ewald.add_real_space(tally, pairs, charges, weights, around, self.tabinner if spacing else math.inf, spacing)
