"""Pair styles for four-site water, whose oxygen has its charge on a massless site M."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints, norms
from lammps_ext.model.command import Word, is_plain, is_type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import CUTOFF_ROUNDING, ForceSettings, listed_pairs
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.water import ChargeSites, Water
from lammps_ext.styles.base import real, settle, whole
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.two_body import Tables, TwoBody
from lammps_ext.styles.style_commands import SubStyle

_TYPES = ("oxygen", "hydrogen", "bond", "angle")
#: A site that is off `qdist` by more than this fraction is worth a note.
_RIGID = 0.01


def _type(name: str, value: int | str) -> int | str:
    """One type, as a number or a label."""
    if not isinstance(value, str):
        return whole(f"the {name} type", value, 1)
    if value.isdigit():
        return _type(name, int(value))
    if not is_plain(value) or is_type_range(value):
        raise InputError(f"the {name} type must be one number or label, not {value!r}")
    return value


def _atom_type(value: int | str, atoms: Snapshot) -> int:
    if isinstance(value, int):
        return value
    for number, label in atoms.labels.get("atom", {}).items():
        if label == value:
            return number
    raise InputError(f"no atom type has the label {value}")


def _on_cutoff(r: Floats, cutoffs: Floats | float) -> int:
    return int(np.count_nonzero(np.abs(r - cutoffs) < CUTOFF_ROUNDING * cutoffs))


@dataclass(frozen=True)
class Tip4p(Coulomb):
    """Puts a Coulomb term and its cutoff between the charge sites. `energy` acts between the atoms.

    The reference takes the shape of a molecule at rest from ``ForceSettings(water_shape=(length, degrees))``.

    Parameters
    ----------
    qdist
        The distance from O to M in a molecule at rest.
    oxygen, hydrogen
        The atom types, as numbers or labels; 1 and 2 by default. An oxygen's hydrogens have the next two atom IDs.
    bond, angle
        The types whose coefficients give the shape of a molecule at rest; both 1 by default.
    """

    qdist: float
    _: KW_ONLY
    oxygen: int | str = 1
    hydrogen: int | str = 2
    bond: int | str = 1
    angle: int | str = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, qdist=real("qdist", self.qdist, 0), **{name: _type(name, getattr(self, name)) for name in _TYPES})
        if self.oxygen == self.hydrogen:
            raise InputError(f"oxygen and hydrogen cannot both have the type {self.oxygen}")

    def settings(self) -> tuple[Word, ...]:
        return self.oxygen, self.hydrogen, self.bond, self.angle, *super().settings()

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if len(part.arguments) < len(_TYPES) + 2:
            given = " ".join(part.arguments)
            raise InputError(f"pair_style {cls.name} takes {' '.join([*_TYPES, *cls._setting_names()])}, not {given!r}")
        oxygen, hydrogen, bond, angle, *distances = part.arguments
        style = super().assemble(replace(part, arguments=tuple(distances)))
        return replace(style, oxygen=oxygen, hydrogen=hydrogen, bond=bond, angle=angle)

    def water(self, atoms: Snapshot, around: ForceSettings) -> Water:
        if around.water_shape is None:
            raise InputError("TIP4P needs the water's shape at rest: give ForceSettings(water_shape=(length, degrees))")
        return Water(_atom_type(self.oxygen, atoms), _atom_type(self.hydrogen, atoms), self.qdist, *around.water_shape)

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        atoms.require_finite()
        water = self.water(atoms, around)
        on_atoms, on_sites = Tally(atoms.ids, around.atom_virials), Tally(atoms.ids, around.atom_virials)
        sites, tables = ChargeSites(water, atoms), self.tables(atoms, around.type_pairs)
        if self.tail and part == 0:
            on_atoms.add_uniform(*self.tail_terms(atoms, tables))
        distances = norms(sites.offsets[atoms.types == water.oxygen])
        farthest = float(distances.max(initial=0))
        if around.as_lammps:
            farthest = self.qdist
            self._note_flexible(on_sites, distances)
            tables = self._without_hydrogen(on_atoms, atoms, tables, water.hydrogen)
        site_reach = self.coulomb_reach + 2 * farthest
        reach = np.maximum(tables["cutoff"], site_reach)
        for pairs, bonds_apart, _ in listed_pairs(atoms, reach, around, half=True, part=part, parts=parts):
            if "epsilon" in tables:
                on_atoms.borderline += _on_cutoff(pairs.r, tables["cutoff"][atoms.types[pairs.i], atoms.types[pairs.j]])
                TwoBody.add_terms(self, on_atoms, atoms, pairs, bonds_apart, tables, around)
            near = pairs.r < site_reach
            self._add_sites(on_sites, atoms, sites, pairs[near], bonds_apart[near], tables, around)
        on_sites.coulomb_energy = on_sites.energy
        on_sites.redistribute(sites.spread)
        on_atoms.absorb(on_sites)
        return on_atoms

    def _add_sites(
        self,
        tally: Tally,
        atoms: Snapshot,
        sites: ChargeSites,
        pairs: Pairs,
        bonds_apart: Ints,
        tables: Tables,
        around: ForceSettings,
    ) -> None:
        d = pairs.d + sites.offsets[pairs.j] - sites.offsets[pairs.i]
        moved, charges = Pairs(pairs.i, pairs.j, d, norms(d)), self.charge_products(atoms, pairs, around)
        tally.borderline += _on_cutoff(moved.r[charges != 0], self.coulomb_reach)
        keep = (charges != 0) & (moved.r < self.coulomb_reach)
        weights = np.array([1, *around.special_coul])[bonds_apart[keep]]
        self.add_coulomb_by_type(tally, atoms, moved[keep], charges[keep], weights, tables, around)

    def _note_flexible(self, tally: Tally, distances: Floats) -> None:
        if np.any(np.abs(distances - self.qdist) > _RIGID * self.qdist):
            tally.note(
                f"M is {distances.min():.4g} to {distances.max():.4g} from O, since LAMMPS keeps it at qdist only in a "
                "molecule at rest, and seeks pairs within 2 qdist of the cutoff; the reference does the same"
            )

    def _without_hydrogen(self, tally: Tally, atoms: Snapshot, tables: Tables, hydrogen: int) -> Tables:
        """LAMMPS gives the water's hydrogen no Lennard-Jones term, which its manual does not say."""
        if "epsilon" not in tables or hydrogen > atoms.ntypes:
            return tables
        if len(others := np.flatnonzero(tables["epsilon"][hydrogen] * tables["cutoff"][hydrogen])):
            tally.warnings.append(
                f"pair {self.name}: LAMMPS ignores the Lennard-Jones coefficients between the water's hydrogen (type "
                f"{hydrogen}) and type {', '.join(map(str, others))}, and so does the reference. To have them act, "
                "give them to lj/cut in a hybrid/overlay"
            )
        cutoffs = tables["cutoff"].copy()
        cutoffs[hydrogen, :] = cutoffs[:, hydrogen] = 0
        return tables | {"cutoff": cutoffs}
