"""pair_style eam and eam/alloy."""

from __future__ import annotations

import itertools
import os
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.eam import read_eam
from lammps_ext.io.locations import find_potential
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import file_energy_factor
from lammps_ext.reference.eam import Curve, EamCurves, embedded_atoms, resampled
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.pair.triplet_table import element_map
from lammps_ext.styles.style_commands import SubStyle

#: A hartree times a bohr in eV Angstroms, to the digits that the funcfl format is defined with.
_HARTREE_BOHR = 27.2 * 0.529


class Embedded(PairStyle):
    """A style of the embedded-atom family."""

    @abstractmethod
    def curves(self, atoms: Snapshot) -> EamCurves:
        """Splines through the tables, by atom type and in the snapshot's units."""

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from splines through the tables."""
        return self.tally(atoms, around or ForceSettings()).result()

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """One of `parts` shares of the atoms."""
        return embedded_atoms(atoms, around, self.curves(atoms), part, parts)


@register("eam")
@dataclass(frozen=True)
class Eam(Embedded):
    """The embedded-atom method, with a funcfl file for each atom type: `Eam({1: "Cu_u3.eam"})`"""

    potentials: Mapping[int, PathLike] | Sequence[tuple[int, PathLike]]

    def __post_init__(self) -> None:
        if isinstance(self.potentials, str | os.PathLike):
            raise InputError(f"give a file for each atom type, as in Eam({{1: {os.fspath(self.potentials)!r}}})")
        given = {whole("an atom type", number, 1): os.fspath(path) for number, path in dict(self.potentials).items()}
        settle(self, potentials=tuple(sorted(given.items())))
        if not given:
            raise InputError("pair eam needs a file for one atom type or more")

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [(number, number, path) for number, path in dict(self.potentials).items()]

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        names = {i: words[0] for (i, j), words in part.coefficients.items() if i == j}
        if {row[2] for row in part.rows} - {*names.values()}:
            raise NotModelledError("LAMMPS keeps the grid and the cutoff of a file that was replaced")
        return cls({number: part.files.get(name, name) for number, name in names.items()})

    def curves(self, atoms: Snapshot) -> EamCurves:
        """Splines through the tables, once those are on their coarsest grid."""
        files = {n: read_eam(path, setfl=False) for n, path in dict(self.potentials).items() if n <= atoms.ntypes}
        dr, drho = (max(getattr(file, step) for file in files.values()) for step in ("dr", "drho"))
        r_end = max(file.dr * (len(file.density[0]) - 1) for file in files.values())
        rho_end = max(file.drho * (len(file.embedding[0]) - 1) for file in files.values())
        # LAMMPS's common grid stops one step short of the longest table.
        r, rho = dr * np.arange(round(r_end / dr)), drho * np.arange(round(rho_end / drho))
        embedding, density, charge = {}, {}, {}
        for n, file in files.items():
            factor = file_energy_factor(file.units, atoms.units)
            embedding[n] = Curve(factor * resampled(file.embedding[0], file.drho, rho), drho)
            density[n] = Curve(resampled(file.density[0], file.dr, r), dr)
            charge[n] = resampled(file.pair[0, 0], file.dr, r) * np.sqrt(factor * _HARTREE_BOHR)
        pair = {(a, b): Curve(charge[a] * charge[b], dr) for a, b in itertools.product(files, repeat=2)}
        cutoff = max(file.cutoff for file in files.values())
        return EamCurves(cutoff, embedding, {(a, b): density[b] for a, b in pair}, pair)

    @classmethod
    def examples(cls) -> list[Self]:
        copper, silver, nickel = (find_potential(f"{name}_u3.eam") or "" for name in ("Cu", "Ag", "Ni"))
        return [cls(dict.fromkeys([1, 2, 3], copper)), cls({1: copper, 2: silver, 3: nickel})]


@register("eam/alloy")
@dataclass(frozen=True)
class EamAlloy(Embedded):
    """The embedded-atom method, from a setfl file: `EamAlloy("CuNi.eam.alloy", ["Cu", "Ni"])`"""

    #: How the file extends the setfl format.
    layout: ClassVar[str] = "alloy"

    path: PathLike
    elements: Sequence[str | None]

    def __post_init__(self) -> None:
        settle(self, path=os.fspath(self.path), elements=element_map(self.elements))

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [("*", "*", self.path, *(element or "NULL" for element in self.elements))]

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if not part.rows or len(part.rows[-1]) < 4:
            raise InputError(f"expected 'pair_coeff * * FILE ELEMENT...' for {cls.name}")
        _, _, name, *elements = part.rows[-1]
        return cls(part.files.get(name, name), elements)

    @classmethod
    def _count_types(cls, rows: Sequence[tuple[str, ...]]) -> int:
        return max(len(rows[-1]) - 3, 1)

    def curves(self, atoms: Snapshot) -> EamCurves:
        file = read_eam(self.path, setfl=True, layout=self.layout)
        if atoms.ntypes > len(self.elements) or {*self.elements} - {None, *file.elements}:
            raise InputError(f"each of {atoms.ntypes} atom types needs None or one of {', '.join(file.elements)}")
        places = {n: file.elements.index(name) for n, name in enumerate(self.elements[: atoms.ntypes], 1) if name}
        factor = file_energy_factor(file.units, atoms.units)
        embedding = {n: Curve(factor * file.embedding[k], file.drho) for n, k in places.items()}
        both = {(a, b): (places[a], places[b]) for a in places for b in places}

        def by_types(tables: Mapping[tuple[int, int], Floats], scale: float) -> dict[tuple[int, int], Curve]:
            splines = {key: Curve(scale * tables[key], file.dr) for key in {*both.values()} & {*tables}}
            return {types: splines[key] for types, key in both.items() if key in splines}

        density = by_types({key: file.density_at(*key) for key in both.values()}, 1.0)
        dipole, quadrupole = (by_types(tables, factor**0.5) for tables in (file.dipole, file.quadrupole))
        return EamCurves(file.cutoff, embedding, density, by_types(file.pair, factor), dipole, quadrupole)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("CuNi.eam.alloy") or "", ["Cu", "Ni", "Cu"])]
