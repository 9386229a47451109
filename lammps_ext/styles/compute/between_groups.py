"""The energy of the pairs between two groups, and the force on the first. A pair in both groups counts once."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import Evaluation
from lammps_ext.reference.force_settings import Exclusion, ForceSettings
from lammps_ext.styles.pair.damped_coulomb import DampedCoulomb
from lammps_ext.styles.pair.table import Table
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.view import KspaceShare


@dataclass
class Between:
    """A sum of terms. `scales` has their size and `slack` what their approximations allow: for energy, and force."""

    energy: float = 0.0
    force: Floats = field(default_factory=lambda: np.zeros(3))
    scales: Floats = field(default_factory=lambda: np.zeros(2))
    slack: Floats = field(default_factory=lambda: np.zeros(2))

    def __add__(self, other: Between) -> Between:
        return Between(
            self.energy + other.energy, self.force + other.force, self.scales + other.scales, self.slack + other.slack
        )


def pair_part(
    style: TwoBody | Table, atoms: Snapshot, around: ForceSettings, first: Bools, second: Bools, faulty: bool = False
) -> Between:
    """What one pair style adds, without a tail correction or a charge's energy with itself."""
    total, everyone = Between(), np.ones(len(atoms), bool)
    # The force on an atom of both groups must leave out the atoms that are in the first alone.
    for pulled in (first & ~second, first & second):
        if not pulled.any():
            continue
        outside, only_pulled, only_second = ~(pulled | second), pulled & ~second, second & ~pulled
        others = Exclusion(outside, everyone), Exclusion(only_pulled, only_pulled), Exclusion(only_second, only_second)
        found = _pairs(style, atoms, replace(around, exclusions=(*around.exclusions, *others)), faulty)
        found, count = found.scaled(around.scale), int(pulled.sum())
        total += Between(
            float(found.energies.sum()),
            found.forces[pulled].sum(axis=0),
            np.array([found.scales["energy"], count * found.scales["forces"]]),
            np.array([found.slack["energy"], count * found.slack["forces"]]),
        )
    return total


def _pairs(style: TwoBody | Table, atoms: Snapshot, around: ForceSettings, faulty: bool) -> Evaluation:
    if isinstance(style, Table):
        return style.reference(atoms, around)
    if isinstance(style, DampedCoulomb) and not faulty:
        return TwoBody.tally(style, atoms, around).result()
    return style.reference(atoms, around, faulty=faulty)


def kspace_part(share: KspaceShare, atoms: Snapshot, first: Bools, second: Bools, background: bool) -> Between:
    """The Ewald sum of both groups, less those of the atoms that are in only one.

    With `background` the energy includes that of the uniform charge which makes the cell neutral.
    """
    if share.with_charges is None or share.settings is None or atoms.charges is None or math.isnan(share.g_ewald):
        raise NotModelledError(f"the splitting parameter of kspace {share.name} is not known")
    total, nobody = Between(), np.zeros(len(atoms), bool)
    constant = coulomb_constant(atoms.units) / share.settings.dielectric
    only_first, only_second, both = first & ~second, second & ~first, first & second
    sums = [(first | second, 1, only_first), (only_first, -1, nobody), (only_second, -1, nobody)]
    if both.any():
        sums.append((second, 0, both))
    for charged, sign, pulled in sums:
        charges = atoms.charges * charged
        if not charges.any():
            continue
        found, allowed = share.with_charges(charges)
        energy, count = found.energy, int(pulled.sum())
        if not background:
            energy += constant * math.pi * charges.sum() ** 2 / (2 * share.g_ewald**2 * atoms.box.volume)
        total += Between(
            sign * energy,
            found.forces[pulled].sum(axis=0),
            np.array([abs(sign) * found.scales["energy"], count * found.scales["forces"]]),
            # The error of a sum of forces is at most this many times their RMS error, by Cauchy and Schwarz.
            np.array([abs(sign) * allowed["energy"], math.sqrt(count * len(atoms)) * allowed["forces"]]),
        )
    return total
