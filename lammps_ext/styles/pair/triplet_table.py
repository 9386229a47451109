"""Pair styles whose potential file has one entry for each triplet of elements."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, KnownFaultError
from lammps_ext.io.potential import Triplet, format_triplets, read_triplets
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, is_plain
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import file_energy_factor, unit_system
from lammps_ext.styles.base import content_name, real, settle
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.style_commands import SubStyle

Values = tuple[float, ...]

#: A table has the cube of this many entries.
MAX_ELEMENTS = 64


@dataclass(frozen=True, init=False)
class TripletTable(PairStyle):
    """`entries` has values for every triplet (centre, neighbour, neighbour) of the elements in use.

    `elements` names the element of each atom type, or None for a type that the style leaves alone. `units` is
    the file's UNITS tag. Energies are converted between metal and real units.
    """

    columns: ClassVar[tuple[str, ...]]
    #: The columns that scale as an energy, if not just the first.
    energies: ClassVar[tuple[str, ...]] = ()

    entries: tuple[tuple[Triplet, Values], ...]
    elements: tuple[str | None, ...]
    units: str | None

    def __init__(
        self,
        entries: Mapping[Triplet, Sequence[float]] | Iterable[tuple[Triplet, Sequence[float]]],
        elements: Sequence[str | None],
        units: str | None = None,
    ) -> None:
        mapped = element_map(elements)
        table = self.complete(dict(entries), mapped)
        settle(self, entries=tuple(table.items()), elements=mapped, units=units and unit_system(units))
        self._validate(table)

    @classmethod
    def read(cls, path: PathLike, elements: Sequence[str | None]) -> Self:
        """The potential in a file, which is looked for where LAMMPS would look."""
        entries, units = read_triplets(path, cls.columns)
        try:
            return cls(entries, elements, units)
        except InputError as error:
            raise type(error)(f"{os.fspath(path)}: {error}") from None

    @classmethod
    def complete(
        cls, entries: Mapping[Triplet, Sequence[float]], elements: Sequence[str | None]
    ) -> dict[Triplet, Values]:
        """The table for these elements. Entries for other elements are dropped."""
        used = list(dict.fromkeys(element for element in elements if element))
        if len(used) > MAX_ELEMENTS:
            raise InputError(f"{len(used)} elements are more than the limit of {MAX_ELEMENTS}")
        for name, element in itertools.product({name for key in entries for name in key} - {*used}, used):
            if name.lower() == element.lower():
                raise InputError(f"the entries have {name!r} and the elements {element!r}: letter case matters")
        table = {}
        for i, j, k in itertools.product(used, repeat=3):
            values = entries[i, j, k] if (i, j, k) in entries else cls._missing(entries, (i, j, k))
            if len(values) != len(cls.columns):
                raise InputError(f"the entry {i} {j} {k} needs the values {', '.join(cls.columns)}")
            named = zip(cls.columns, values, strict=True)
            table[i, j, k] = tuple(real(f"{column} of the entry {i} {j} {k}", value) for column, value in named)
        return table

    @classmethod
    def _missing(cls, entries: Mapping[Triplet, Sequence[float]], key: Triplet) -> Sequence[float]:
        raise InputError(f"there is no entry for {' '.join(key)}")

    def _validate(self, table: dict[Triplet, Values]) -> None:
        """Raise for a table that LAMMPS would refuse or get wrong."""

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:  # type: ignore[override]
        if not part.rows or len(part.rows[-1]) < 4:
            raise InputError(f"expected 'pair_coeff * * FILE ELEMENT...' for {cls.name}")
        _, _, name, *elements = part.rows[-1]
        return cls.read(part.files.get(name, name), elements)

    @classmethod
    def _count_types(cls, rows: Sequence[tuple[str, ...]]) -> int:
        return max(len(rows[-1]) - 3, 1)

    def text(self) -> str:
        """The potential file, with every entry."""
        return format_triplets(dict(self.entries), self.columns, self.units, f"pair_style {self.name}")

    def write(self, path: PathLike) -> None:
        """Write a potential file that LAMMPS accepts."""
        write_text(path, self.text())

    def files(self) -> dict[str, str]:
        text = self.text()
        return {content_name(text, self.name.replace("/", ".")): text}

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        (name,) = self.files()
        return [("*", "*", os.path.join(directory, name), *(element or "NULL" for element in self.elements))]

    def by_type(self, atoms: Snapshot) -> dict[str, Floats]:
        """Each column as an array indexed by three atom types, in the snapshot's units. Unmapped types get 0."""
        if atoms.ntypes > len(self.elements):
            raise InputError(f"there are {atoms.ntypes} atom types, but elements are given for {len(self.elements)}")
        used = [None, *dict.fromkeys(element for element in self.elements if element)]
        table = np.zeros((len(self.columns), *[len(used)] * 3))
        for key, values in self.entries:
            i, j, k = map(used.index, key)
            table[:, i, j, k] = values
        for name in self.energies or self.columns[:1]:
            table[self.columns.index(name)] *= file_energy_factor(self.units, atoms.units)
        rows = [0, *map(used.index, self.elements[: atoms.ntypes])]
        return {name: column[np.ix_(rows, rows, rows)] for name, column in zip(self.columns, table, strict=True)}

    @staticmethod
    def _refuse_asymmetry(pairs: Iterable[tuple[Triplet, Triplet]]) -> None:
        if listed := [f"{' '.join(first)} and {' '.join(second)}" for first, second in pairs]:
            raise KnownFaultError(
                f"the entries {'; '.join(listed)} differ. LAMMPS uses whichever it meets first, so the energy "
                "depends on the order of the atoms. Give both entries the same values"
            )


def element_map(elements: Sequence[str | None]) -> tuple[str | None, ...]:
    """The element of each type, with NULL as None."""
    if isinstance(elements, str):
        raise InputError(f"elements must be a list with one name for each atom type, not the text {elements!r}")
    mapped = tuple(None if element == "NULL" else element for element in elements)
    for element in mapped:
        if element is not None and not (isinstance(element, str) and is_plain(element)):
            raise InputError(f"the name of an element must be one plain word, not {element!r}")
    if not any(mapped):
        raise InputError("at least one atom type must have an element")
    return mapped
