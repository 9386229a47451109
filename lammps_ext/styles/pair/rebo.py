"""pair_style rebo."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.rebo import ELEMENTS, read_rebo
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.pair.triplet_table import element_map
from lammps_ext.styles.style_commands import SubStyle

if TYPE_CHECKING:
    from lammps_ext.reference.rebo_bond_order import Potential


@dataclass(frozen=True)
class Hydrocarbon(PairStyle):
    """What rebo and airebo share: a file, and carbon, hydrogen or None for each atom type."""

    #: Whether the spline P has Brenner's knots and not Stuart's, and whether the file has Morse terms.
    brenner: ClassVar[bool] = False
    morse: ClassVar[bool] = False

    path: PathLike
    elements: Sequence[str | None]

    def __post_init__(self) -> None:
        settle(self, path=os.fspath(self.path), elements=element_map(self.elements))
        for element in self.elements:
            if element not in (*ELEMENTS, None):
                raise InputError(f"pair {self.name} knows the elements C and H only, not {element!r}")

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [("*", "*", self.path, *(element or "NULL" for element in self.elements))]

    @classmethod
    def _file_and_elements(cls, part: SubStyle) -> tuple[PathLike, list[str]]:
        if not part.rows or len(part.rows[-1]) < 4:
            raise InputError(f"expected 'pair_coeff * * FILE ELEMENT...' for {cls.name}")
        _, _, name, *elements = part.rows[-1]
        return part.files.get(name, name), elements

    @classmethod
    def _count_types(cls, rows: Sequence[tuple[str, ...]]) -> int:
        return max(len(rows[-1]) - 3, 1)

    def _load(self, atoms: Snapshot, around: ForceSettings) -> tuple[Potential, Ints]:
        """The potential, and the number of the element of each atom type."""
        from lammps_ext.reference.rebo_bond_order import Potential
        from lammps_ext.reference.rebo_energy import UNMAPPED
        from lammps_ext.reference.rebo_knots import published_knots

        if atoms.ntypes > len(self.elements):
            raise InputError(f"there are {atoms.ntypes} atom types, but elements are given for {len(self.elements)}")
        file = read_rebo(self.path, self.morse)
        if file.units and atoms.units and file.units != atoms.units:
            raise InputError(f"the potential is in {file.units} units and the simulation in {atoms.units} units")
        numbers = [ELEMENTS.index(name) if name else UNMAPPED for name in (None, *self.elements[: atoms.ntypes])]
        return Potential(file, published_knots(file, self.brenner), around.as_lammps), np.array(numbers)


@register("rebo")
@dataclass(frozen=True)
class Rebo(Hydrocarbon):
    """E = V_R(r) + b V_A(r) for each bond, with the bond order b of second-generation REBO: `Rebo("CH.rebo", ["C"])`

    The formulas are those of Brenner et al., J. Phys. Condens. Matter 14, 783 (2002).

    Parameters
    ----------
    path : path
        The potential file, which is looked for where LAMMPS would look. Its units are not converted.
    elements : sequence of str or None
        "C" or "H" for each atom type, or None for a type that the style leaves alone.
    """

    brenner = True

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        return cls(*cls._file_and_elements(part))

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula."""
        from lammps_ext.reference.rebo_energy import add_covalent

        around = around or ForceSettings()
        tally = Tally(atoms.ids, around.atom_virials)
        potential, elements = self._load(atoms, around)
        add_covalent(tally, potential, atoms, elements, around, torsion=False)
        return tally.result()

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("CH.rebo") or "", ["C", "H", "C"])]
