"""The `molecule` command, and the box that a template needs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.molecule import read_molecule
from lammps_ext.io.molecule_native import format_native
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Command, Word, identifier, logical_lines, render
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.snapshot import KINDS, TERM_SIZES
from lammps_ext.styles.base import Wrapper, content_name, real, settle, whole

OFFSETS = dict(zip(KINDS, ("toff", "boff", "aoff", "doff", "ioff"), strict=True))


@dataclass(frozen=True, init=False)
class Entry:
    """One molecule of a template, with the offsets of its numeric types and its scale.

    `offset` is all five offsets at once. A molecule may be given as the path of its file.
    """

    molecule: Molecule
    offset: tuple[int, ...]
    scale: float

    def __init__(
        self, molecule: Molecule | PathLike, offset: Sequence[int] = (0, 0, 0, 0, 0), scale: float = 1.0, **single: int
    ) -> None:
        if len(offset) != len(OFFSETS) or single.keys() - OFFSETS.values():
            raise InputError(f"give offset as five numbers, or any of {', '.join(OFFSETS.values())}")
        offsets = dict(zip(OFFSETS.values(), offset, strict=True)) | single
        settle(
            self,
            molecule=molecule if isinstance(molecule, Molecule) else read_molecule(molecule),
            offset=tuple(whole(name, value, 0) for name, value in offsets.items()),
            scale=real("scale", scale, 0, strict=True),
        )

    def keywords(self) -> list[Word]:
        return ["offset", *self.offset, "scale", self.scale]

    def applied(self, labels: Mapping[str, Mapping[str, int]] | None = None) -> Molecule:
        """The molecule as a simulation has it: offsets added, scaled, and with `labels` made numbers."""
        molecule = self.molecule if self.scale == 1 else self.molecule.scaled(self.scale)
        return molecule.retyped(dict(zip(KINDS, self.offset, strict=True)), labels)


def split_entries(words: Sequence[str]) -> list[tuple[int, dict[str, Any]]]:
    """For the words of a `molecule` command: the place of each file, and its keywords for `Entry`."""
    entries: list[tuple[int, dict[str, Any]]] = []
    place = 2
    while place < len(words):
        word = words[place]
        size = 5 if word == "offset" else 1 if word in ("scale", *OFFSETS.values()) else 0
        values = words[place + 1 : place + 1 + size]
        if not size or not entries:
            entries.append((place, {}))
        elif len(values) < size:
            raise InputError(f"the keyword {word} of the molecule command needs {size} value(s)")
        elif word == "scale":
            entries[-1][1]["scale"] = to_float(values[0])
        else:
            entries[-1][1].update(zip(OFFSETS.values() if size == 5 else [word], map(to_int, values), strict=True))
        place += 1 + size
    return entries


@dataclass(frozen=True)
class Needs:
    """What a simulation must have room for: types, labels, terms on one atom, and per-atom properties.

    `per_atom` is enough with `newton on` and with `newton off`.
    """

    type_counts: dict[str, int]
    labels: dict[str, dict[str, int]]
    per_atom: dict[str, int]
    sections: frozenset[str]

    @classmethod
    def of(cls, entries: Iterable[Entry], labels: Mapping[str, Mapping[str, int]] | None = None) -> Needs:
        """Labels that are not in `labels` get the numbers after the highest one in use."""
        molecules = [entry.applied() if any(entry.offset) else entry.molecule for entry in entries]
        counts, numbered = {}, {kind: dict((labels or {}).get(kind, {})) for kind in KINDS}
        for kind in KINDS:
            used = dict.fromkeys(name for molecule in molecules for name in molecule.types_used(kind))
            count = max([0, *numbered[kind].values(), *(n for n in used if isinstance(n, int))])
            new = [name for name in used if isinstance(name, str) and name not in numbered[kind]]
            numbered[kind] |= {name: count + k for k, name in enumerate(new, 1)}
            counts[kind] = max(count + len(new), int(kind == "atom"))
        per_atom = {
            kind: max(int(np.bincount(m.term_atoms(kind).ravel()).max(initial=0)) for m in molecules)
            for kind in TERM_SIZES
        }
        per_atom["special"] = max(len(a) + len(b) + len(c) for m in molecules for a, b, c in m.special_lists())
        names = ("charges", "diameters", "dipoles", "masses", "molecules", "body")
        sections = {name for m in molecules for name in names if getattr(m, name) is not None}
        return cls(
            counts, numbered, per_atom, frozenset(sections | {f"{kind}s" for kind in TERM_SIZES if per_atom[kind]})
        )

    @property
    def extra(self) -> dict[str, int]:
        """The `extra/.../per/atom` keywords of `create_box` and `read_data`."""
        return {f"extra/{kind}/per/atom": count for kind, count in self.per_atom.items() if count}

    @property
    def atom_style(self) -> str:
        """The simplest atom style that has every section. A body style needs its own arguments too."""
        has = self.sections.__contains__
        bonded = has("molecules") or any(self.per_atom.values())
        charged = has("charges") and not has("dipoles")
        styles = [("full" if charged else "molecular") if bonded else "charge"] if bonded or charged else []
        styles += ["body"] if has("body") else ["sphere"] * (has("diameters") or has("masses"))
        styles += ["dipole"] * has("dipoles")
        return " ".join(["hybrid", *styles]) if len(styles) > 1 else (styles or ["atomic"])[0]

    def create_box(self, region: str) -> list[str]:
        """The commands that make a box in a region, with room for all this and with the labels defined."""
        types = [
            word for kind in TERM_SIZES if self.type_counts[kind] for word in (f"{kind}/types", self.type_counts[kind])
        ]
        extra = [word for pair in self.extra.items() for word in pair]
        return [render("create_box", self.type_counts["atom"], region, *types, *extra), *self.labelmap()]

    def labelmap(self) -> list[str]:
        pairs = {kind: [word for name, n in names.items() for word in (n, name)] for kind, names in self.labels.items()}
        return [render("labelmap", kind, *words) for kind, words in pairs.items() if words]


@dataclass(frozen=True, init=False)
class Template(Wrapper):
    """A molecule template: a name, and one or more molecules, files or `Entry` values.

    >>> dimer = Molecule([[0, 0, 0], [1, 0, 0]], [1, 1], bonds=[(1, 1, 2)])
    >>> Template("dimers", dimer, Entry(dimer, toff=1, scale=1.5)).needs.create_box("box")
    ['create_box 2 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1']
    """

    name: str
    entries: tuple[Entry, ...]

    def __init__(self, name: str, *entries: Entry | Molecule | PathLike) -> None:
        if not entries:
            raise InputError("a template needs at least one molecule")
        listed = tuple(entry if isinstance(entry, Entry) else Entry(entry) for entry in entries)
        settle(self, name=identifier("the name of a template", name), entries=listed)

    @classmethod
    def parse(cls, commands: str | Iterable[str], directory: PathLike = ".") -> Self:
        """The template of a `molecule` command whose files are in `directory`."""
        lines = [line for _, line in logical_lines(commands if isinstance(commands, str) else "\n".join(commands))]
        words = Command.parse(lines[0]).words if len(lines) == 1 else ()
        if len(words) < 3 or words[0] != "molecule":
            raise InputError("expected one command 'molecule ID FILE ...'")
        return cls(words[1], *(Entry(Path(directory, words[k]), **keywords) for k, keywords in split_entries(words)))

    @cached_property
    def needs(self) -> Needs:
        return Needs.of(self.entries)

    @cached_property
    def _texts(self) -> list[str]:
        return [format_native(entry.molecule) for entry in self.entries]

    def files(self) -> dict[str, str]:
        return {content_name(text, "mol"): text for text in self._texts}

    def commands(self, directory: PathLike = "") -> list[str]:
        paths = [os.path.join(directory, content_name(text, "mol")) for text in self._texts]
        words = [word for path, entry in zip(paths, self.entries, strict=True) for word in (path, *entry.keywords())]
        return [render("molecule", self.name, *words)]
