"""The step that the native and the JSON format share: from rows of values to a `Molecule`, or to its problems."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import is_number, to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.molecule_rules import MAX_LISTED, MoleculeError
from lammps_ext.model.snapshot import TERM_SIZES

#: The most atoms, or terms of one kind, in a molecule file.
MAX_COUNT = 10_000_000
MAX_MOLECULE_TEXT = 1 << 30

#: For each section: the kinds of value after the ID (float, integer, type; a star for any number), and their names.
LAYOUTS = {
    "coords": ("fff", "x y z"),
    "types": ("t", "type"),
    "molecules": ("i", "molecule-id"),
    "fragments": ("i*", "atom-id-list"),
    "charges": ("f", "charge"),
    "diameters": ("f", "diameter"),
    "dipoles": ("fff", "mux muy muz"),
    "masses": ("f", "mass"),
    **{
        f"{kind}s": ("t" + "i" * n, f"{kind}-type " + " ".join(f"atom{k + 1}" for k in range(n)))
        for kind, n in TERM_SIZES.items()
    },
    "special counts": ("iii", "n12 n13 n14"),
    "special": ("i*", "atom-id-list"),
    "shake flags": ("i", "flag"),
    "shake atoms": ("i*", "atom-id-list"),
    "shake types": ("t*", "type-list"),
}
TERM_SECTIONS = tuple(f"{kind}s" for kind in TERM_SIZES)


class MoleculeFileError(FileFormatError):
    """All that is wrong with a molecule file. `problems` has the line and the text of each."""

    def __init__(self, path: PathLike, problems: Sequence[tuple[int | None, str]]) -> None:
        self.problems = sorted(problems, key=lambda problem: problem[0] or 0)
        others = "".join(f"\n{FileFormatError(path, *problem)}" for problem in self.problems[1:])
        super().__init__(path, self.problems[0][0], self.problems[0][1] + others)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.problems)


@dataclass
class Rows:
    """A section: its title, each row's words from the ID on, and the line of a row or, for None, of the title."""

    title: str
    words: list[list[str]]
    line: Callable[[int | None], int | None]


@dataclass
class Draft:
    """What a reader has found. `tidy` turns false at anything that LAMMPS itself would not read as we do."""

    path: PathLike
    natoms: int = 0
    sections: dict[str, Rows] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int | None] = field(default_factory=dict)
    problems: list[tuple[int | None, str]] = field(default_factory=list)
    tidy: bool = True
    _orders: dict[str, list[int]] = field(default_factory=dict)

    def complain(self, line: int | None, text: str) -> None:
        self.problems.append((line, text))

    def molecule(self) -> Molecule:
        """The molecule. Raises with every problem at once if there is any."""
        tables = {name: table for name in self.sections if (table := self._table(name)) is not None}
        for name, table in tables.items():
            if name in ("coords", "dipoles", *TERM_SECTIONS):
                self.fields[name] = list(zip(*table, strict=True))
            elif name == "fragments":
                self.fields[name] = list(zip([row[0] for row in self.sections[name].words], table[0], strict=True))
            elif not name.startswith(("special", "shake")):
                self.fields[name] = table[0]
        if self._together(tables, "special counts", "special"):
            self.fields["special"] = self._special(tables["special counts"], tables["special"][0])
        if self._together(tables, "shake flags", "shake atoms", "shake types"):
            self.fields["shake"] = list(
                zip(*(tables[f"shake {part}"][0] for part in ("flags", "atoms", "types")), strict=True)
            )
        try:
            if self.natoms or not self.problems:
                molecule = Molecule(natoms=self.natoms, **self.fields)
        except MoleculeError as error:
            for name, row, text in error.problems:
                rows = self.sections.get(name)
                place = None if row is None or not rows else self._orders[name][row]
                self.complain(rows.line(place) if rows else self.lines.get(name), text)
        if self.problems:
            raise MoleculeFileError(self.path, self.problems)
        return molecule

    def _together(self, tables: dict[str, Any], *names: str) -> bool:
        present = [self.sections[name] for name in names if name in self.sections]
        if 0 < len(present) < len(names):
            family = names[0].split()[0].title()
            self.complain(
                present[0].line(None),
                f"the {len(names)} {family} sections go together: add the rest, or remove {present[0].title}",
            )
        return all(name in tables for name in names)

    def _special(self, counts: list[list[int]], lists: list[tuple[int, ...]]) -> list[Any] | None:
        special, rows = [], self.sections["special"]
        for row, (a, b, c, atoms) in enumerate(zip(*counts, lists, strict=True)):
            if a + b + c != len(atoms) or min(a, b, c) < 0:
                text = f"atom {row + 1} lists {len(atoms)} special neighbours, but its counts are {a} {b} {c}"
                self.complain(
                    rows.line(self._orders["special"][row]), f"{text}: correct them, or remove both Special sections"
                )
                return None
            special.append((atoms[:a], atoms[a : a + b], atoms[a + b :]))
        return special

    def _table(self, name: str) -> list[list[Any]] | None:
        """A section's columns in the order of its IDs, or None if it has problems."""
        rows, (codes, names) = self.sections[name], LAYOUTS[name]
        before = len(self.problems)
        if "*" not in codes:
            for k in [k for k, row in enumerate(rows.words) if len(row) != 1 + len(codes)][:MAX_LISTED]:
                self.complain(
                    rows.line(k), f"a row of {rows.title} is 'ID {names}', but this is {' '.join(rows.words[k])[:80]!r}"
                )
        if len(self.problems) > before:
            return None
        count = len(rows.words)
        if "*" in codes:
            owners = [k for k, row in enumerate(rows.words) for _ in row[1:]]
            flat = iter(self._column(rows, codes[0], names, [word for row in rows.words for word in row[1:]], owners))
            columns: list[list[Any]] = [[tuple([next(flat) for _ in row[1:]]) for row in rows.words]]
        else:
            named = enumerate(zip(codes, names.split(), strict=True), 1)
            columns = [
                self._column(rows, code, what, [row[k] for row in rows.words], range(count))
                for k, (code, what) in named
            ]
        ids = (
            list(range(count))
            if name == "fragments"
            else self._column(rows, "i", "the ID", [row[0] for row in rows.words], range(count))
        )
        if len(self.problems) > before or not self._ids_fit(name, rows, ids):
            return None
        self._orders[name] = order = sorted(range(count), key=ids.__getitem__)
        return columns if ids == sorted(ids) else [[column[k] for k in order] for column in columns]

    def _ids_fit(self, name: str, rows: Rows, ids: list[int]) -> bool:
        per_atom = name not in ("fragments", *TERM_SECTIONS)
        if len({*ids}) == len(ids) and (
            not per_atom or (len(ids) == self.natoms and all(1 <= n <= self.natoms for n in ids))
        ):
            return True
        seen: dict[int, int] = {}
        found = []
        for k, number in enumerate(ids):
            if seen.setdefault(number, k) != k:
                found.append(
                    (
                        k,
                        f"the ID {number} is repeated from line {rows.line(seen[number])}: give each row its own",
                    )
                )
            elif per_atom and not 1 <= number <= self.natoms:
                found.append((k, f"the atom ID {number} is out of range: the IDs are 1 to {self.natoms}"))
            if len(found) == MAX_LISTED:
                break
        for k, text in found:
            self.complain(rows.line(k), text)
        if per_atom and len(ids) != self.natoms:
            text = f"{rows.title} has {len(ids)} rows for {self.natoms} atoms: add or remove rows, or mend the count"
            self.complain(rows.line(None), text)
        return False

    def _column(self, rows: Rows, code: str, what: str, words: list[str], owners: Sequence[int]) -> list[Any]:
        joined = "".join(words)
        try:
            if joined.isascii() and "_" not in joined and code == "f":
                if np.isfinite(numbers := list(map(float, words))).all():
                    return numbers
            elif joined.isascii() and joined.isdigit() and max(map(len, words)) < 16:
                return list(map(int, words))
        except ValueError:
            pass
        values: dict[str, Any] = {}
        complaints = 0
        for word, owner in zip(words, owners, strict=True):
            if word in values:
                continue
            try:
                values[word] = self._value(code, what, word)
            except InputError as error:
                values[word], complaints = 0, complaints + 1
                if complaints <= MAX_LISTED:
                    self.complain(rows.line(owner), f"{error} in {rows.title}")
        return [values[word] for word in words]

    def _value(self, code: str, what: str, word: str) -> Any:
        if code == "t" and not is_number(word) and not word[:1].isdigit():
            return word
        if code == "f":
            self.tidy &= "d" not in word.lower()
            return to_float(word, f"a number for {what}")
        self.tidy &= word.isdigit()
        return to_int(word, f"a whole number {'or a label ' * (code == 't')}for {what}")


def sections_of(molecule: Molecule) -> dict[str, list[Sequence[Any]]]:
    """The rows of each section that a molecule has, each beginning with its ID, in an order that LAMMPS can read."""
    found: dict[str, Any] = {}
    for name in LAYOUTS:
        values = getattr(molecule, name, None) if " " not in name and name not in ("special", "fragments") else None
        if isinstance(values, np.ndarray):
            found[name] = values.reshape(len(values), -1).tolist()
        elif values:
            found[name] = [(value,) for value in values] if name == "types" else values
    if molecule.special:
        found["special counts"] = [(len(a), len(b), len(c)) for a, b, c in molecule.special]
        found["special"] = [a + b + c for a, b, c in molecule.special]
    if molecule.shake:
        found["shake flags"] = [(entry.flag,) for entry in molecule.shake]
        found["shake atoms"] = [entry.atoms for entry in molecule.shake]
        found["shake types"] = [entry.types for entry in molecule.shake]
    sections: dict[str, list[Sequence[Any]]] = {
        name: [(k, *row) for k, row in enumerate(rows, 1)] for name, rows in found.items()
    }
    return sections | (
        {"fragments": [(name, *atoms) for name, atoms in molecule.fragments]} if molecule.fragments else {}
    )


def data_file_problem(path: PathLike, found: str) -> str:
    name = os.path.basename(path)
    return f"{found} shows that this is a data file, not a molecule file: use 'lammps-ext molecule convert {name} OUT'"
