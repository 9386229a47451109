"""A `*_style` command with its coefficients, and its division into sub-styles."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import is_number
from lammps_ext.model.arrays import Bools
from lammps_ext.model.command import is_type_range, render, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import YES
from lammps_ext.reference.evaluation import Evaluation
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.recorded import Recorded, Words
from lammps_ext.styles.registry import find_style, plain_name

#: One type for a bonded term, two in rising order for a pair.
Types = tuple[int, ...]

_MODIFIER_WIDTHS = {"nofdotr": 0, "special": 4}
#: The keywords that begin a further row for the same type (class2, amoeba), each with its section in a data file.
CROSS_TERMS = {
    "angle": {"bb": "bondbond coeffs", "ba": "bondangle coeffs", "ub": "ureybradley coeffs"},
    "dihedral": {
        "mbt": "middlebondtorsion coeffs",
        "ebt": "endbondtorsion coeffs",
        "at": "angletorsion coeffs",
        "aat": "angleangletorsion coeffs",
        "bb13": "bondbond13 coeffs",
    },
    "improper": {"aa": "angleangle coeffs"},
}


class Interaction(Protocol):
    """A force style with all its coefficients."""

    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial, from the formula and without LAMMPS."""


@dataclass(frozen=True)
class SubStyle:
    """One style: the only one of its kind, or a sub-style of a hybrid.

    `rows` are its coefficient commands in order, without the sub-style's name. `coefficients` has the words that
    ended up with each type or pair of types, cross terms aside, and `mixed` the pairs that LAMMPS fills in by mixing.
    `modifiers` are the `pair_modify` settings that reach it, and `files` the paths of the files that it names.
    `cross_terms` has for each type the words of its further rows, by their keyword.
    In a hybrid, `position` counts from 0 among all sub-styles, and `repeat` from 1 among those of the same name.
    """

    kind: str
    name: str
    arguments: Words
    ntypes: int
    units: str | None
    rows: tuple[Words, ...]
    coefficients: dict[Types, Words]
    mixed: frozenset[Types] = frozenset()
    modifiers: dict[str, Words] = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    hybrid: str = ""
    position: int = 0
    repeat: int = 0
    unknown: str = ""
    resettled: bool = False
    cross_terms: dict[Types, dict[str, Words]] = field(default_factory=dict)
    #: In `hybrid/scaled`, the number or the variable that it is multiplied by.
    factor: str = ""

    @property
    def is_long_range(self) -> bool:
        """Whether it is the real-space part of an Ewald sum, with the Coulomb cutoff as its last argument."""
        return any(name in self.name for name in ("coul/long", "tip4p/long", "slater/long"))

    @property
    def type_pairs(self) -> Bools:
        """Which pairs of types this pair style acts on, indexed by type."""
        mask = np.zeros((self.ntypes + 1, self.ntypes + 1), dtype=bool)
        for i, j in [*self.coefficients, *self.mixed]:
            mask[i, j] = mask[j, i] = True
        return mask

    def interaction(self) -> Interaction:
        """The wrapper for these commands."""
        style = find_style(self.kind, self.name)
        if style is None:
            raise NotModelledError("there is no reference for this style")
        if self.unknown:
            raise NotModelledError(self.unknown)
        interaction: Interaction = style.assemble(self)
        return interaction

    def commands(self, scale: float | None = None) -> list[str]:
        """Commands that set up this style alone, on the types that it has here. `pair_modify special` is left out."""
        width = 2 if self.kind == "pair" else 1
        named = [self.name] if self.hybrid else []
        every = itertools.combinations_with_replacement(range(1, self.ntypes + 1), width) if self.hybrid else ()
        idle = [types for types in every if types not in self.coefficients and types not in self.mixed]
        # A many-body style takes no notice of `pair_coeff I J none`, so idle pairs go to a style that does nothing.
        # So do idle bonds, since LAMMPS asks each type for its length.
        filler = {"pair": ("zero", 1e-9), "bond": ("zero",)}.get(self.kind, ()) if idle else ()
        lines = [render(f"{self.kind}_style", *["hybrid"] * len(named), self.name, *self.arguments, *filler)]
        if scale is not None:
            others = (1, *filler) if filler else ()
            lines = [render("pair_style", "hybrid/scaled", scale, self.name, *self.arguments, *others)]
        lines += [render("pair_modify", key, *values) for key, values in self.modifiers.items() if key != "special"]
        for row in self.rows:
            place = width + file_place(self.name)
            words = [self.files.get(word, word) if k == place else word for k, word in enumerate(row)]
            lines.append(render(f"{self.kind}_coeff", *words[:width], *named, *words[width:]))
        if scale is not None:  # there, a further style does not replace the one before
            lines += [render("pair_coeff", *types, "none") for types in idle]
        return lines + [render(f"{self.kind}_coeff", *types, "zero" if filler else "none") for types in idle]


@dataclass
class StyleCommands:
    """All that a script has said about one kind of force.

    `unknown` gives the reason when that is not the whole truth, as with coefficients from a binary file.
    `resettled` tells that the style's command was repeated after some of the coefficients, and `inherits` that it
    followed a restart file, whose `pair_modify` settings LAMMPS keeps if the style is the same. `origin` is the
    script and line of the style's command, and a row that a script gave is `Recorded` with its own.
    """

    kind: str
    style: str = "none"
    arguments: Words = ()
    rows: list[Words] = field(default_factory=list)
    modifiers: list[Words] = field(default_factory=list)
    files: dict[str, Path] = field(default_factory=dict)
    unknown: str = ""
    resettled: bool = False
    inherits: bool = False
    origin: str = field(default="", compare=False, repr=False)

    @property
    def hybrid(self) -> bool:
        return self.style.startswith("hybrid")

    @property
    def is_scaled(self) -> bool:
        return plain_name(self.style) == "hybrid/scaled"

    def add_row(self, types: Words, values: Words, origin: str = "") -> None:
        """Take note of a coefficient command. One for all types replaces the earlier rows for the same term."""
        if all(word == "*" for word in types) and not self.hybrid:
            term = self._term(values)
            self.rows = [row for row in self.rows if self._term(row[len(types) :]) != term]
            if not term and self.style != "restart":
                self.unknown, self.resettled = "", False
        self.rows.append(Recorded((*types, *values), origin))

    def _term(self, values: Words) -> Words:
        """The words that tell apart rows which hold side by side for the same types. Most rows have none."""
        if self.style.startswith("hbond/dreiding"):
            return values[:2]  # the hydrogen's type, and which atom is the donor
        return values[:1] if is_cross_term(self.kind, self.style, values) else ()

    def tail_commands(self, but: str) -> list[str]:
        """The command that switches a hybrid's tail correction on again, if a sub-style other than `but` has one."""
        modified = [words[1] for words in self.modifiers if words[0] == "pair"]
        with_tail = [word for word in self.arguments if "tail" in getattr(find_style("pair", word), "supports", ())]
        for name in dict.fromkeys(modified + with_tail):
            count = self.arguments.count(name)
            if name == but:
                continue
            for repeat in range(1, count + 1) if count > 1 else [0]:
                if self._modifiers(name, repeat).get("tail", ("no",))[0] in YES:
                    return [keep_tail(name, repeat)]
        return []

    def commands(self) -> list[str]:
        """The commands that say it all again, from any directory."""
        lines = [render(f"{self.kind}_style", self.style, *self.arguments)]
        lines += [render(f"{self.kind}_modify", *words) for words in self.modifiers]
        return lines + [
            render(f"{self.kind}_coeff", *(self.files.get(word, word) for word in row)) for row in self.rows
        ]

    def names_and_arguments(self, known: Collection[str]) -> list[tuple[str, Words]]:
        """Each style with its arguments. In a hybrid, a sub-style begins at each word in `known`."""
        if not self.hybrid:
            return [] if self.style == "none" else [(self.style, self.arguments)]
        starts = [k for k, word in enumerate(self.arguments) if word in known]
        ends = [*(start - self.is_scaled for start in starts[1:]), len(self.arguments)]  # a factor precedes its style
        spans = zip(starts, ends, strict=False)
        return [(self.arguments[start], self.arguments[start + 1 : end]) for start, end in spans]

    def sub_styles(self, ntypes: int, units: str | None, known: Collection[str]) -> list[SubStyle]:
        """The styles, each with the coefficients that are in force."""
        styles = self.names_and_arguments(known)
        names = [name for name, _ in styles]
        rows: list[list[Words]] = [[] for _ in styles]
        tables: list[dict[Types, Words]] = [{} for _ in styles]
        cross_terms: list[dict[Types, dict[str, Words]]] = [{} for _ in styles]
        assigned: set[Types] = set()
        unknown = self.unknown
        width = 2 if self.kind == "pair" else 1
        for row in self.rows if styles else []:
            if not all(map(is_type_range, row[:width])):  # as in 'pair_coeff 1 s ...' of eff/cut
                unknown = f"'{self.kind}_coeff {' '.join(row[:width])}' names no types"
                continue
            owner, words = self._owner(names, row[width:])
            selected = _selected(row[:width], words, ntypes)
            if owner is None and row[width] != "none":
                continue
            if owner is not None and is_cross_term(self.kind, names[owner], words):
                rows[owner].append((*row[:width], *words))
                for types in selected:
                    cross_terms[owner].setdefault(types, {})[words[0]] = words[1:]
                continue
            if owner is None or not ("overlay" in self.style or self.is_scaled):
                for table, types in itertools.product(tables, selected):
                    table.pop(types, None)
            if owner is not None:
                if _maps_elements(row[:width], words, ntypes):
                    tables[owner].clear()
                rows[owner].append((*row[:width], *words))
                tables[owner].update(dict.fromkeys(selected, words))
            assigned.update(selected)
        unset = set(itertools.combinations(range(1, ntypes + 1), 2)) - assigned if width == 2 else set()
        if self.hybrid and plain_name(self.style) not in ("hybrid", "hybrid/overlay", "hybrid/scaled"):
            unknown = f"{self.kind}_style {self.style} is not modelled"
        factors = [before for before, word in itertools.pairwise(self.arguments) if word in known]
        parts = []
        for k, (name, arguments) in enumerate(styles):
            repeat = names[: k + 1].count(name) if names.count(name) > 1 else 0
            mixed = frozenset((i, j) for i, j in unset if (i, i) in tables[k] and (j, j) in tables[k])
            parts.append(
                SubStyle(
                    *(self.kind, name, arguments, ntypes, units, tuple(rows[k]), tables[k]),
                    mixed=mixed,
                    modifiers=self._modifiers(name, repeat),
                    files=dict(self.files),
                    hybrid=self.style if self.hybrid else "",
                    position=k,
                    repeat=repeat,
                    unknown=unknown,
                    resettled=self.resettled,
                    factor=factors[k] if self.is_scaled else "",
                    cross_terms=cross_terms[k],
                )
            )
        return parts

    def _owner(self, names: list[str], words: Words) -> tuple[int | None, Words]:
        """The sub-style that a coefficient command is for, and the words that are left."""
        if not self.hybrid:
            return 0, words
        if not words:
            raise InputError(f"a {self.kind}_coeff command for a hybrid style must name its sub-style")
        places = [k for k, name in enumerate(names) if plain_name(name) == plain_name(words[0])]
        if len(places) > 1:
            return places[int(words[1]) - 1], words[2:]
        return (places[0] if places else None), words[1:]

    def _modifiers(self, name: str, repeat: int) -> dict[str, Words]:
        settings: dict[str, Words] = {}
        for words in self.modifiers:
            if words[0] == "pair":
                skip = 3 if words[2:3] and words[2].isdigit() else 2
                if plain_name(words[1]) != plain_name(name) or (skip == 3 and int(words[2]) != max(repeat, 1)):
                    continue
                words = words[skip:]
            while words:
                end = 1 + _MODIFIER_WIDTHS.get(words[0], 1)
                earlier = settings.get("special", ()) if words[0] == "special" else ()  # lj and coul add up
                settings[words[0]], words = earlier + words[1:end], words[end:]
        return settings


def is_cross_term(kind: str, style: str, words: Words) -> bool:
    """Whether the words after the type are a further row for it. The only row of table/cut also begins with aat."""
    return bool(words) and words[0] in CROSS_TERMS.get(kind, ()) and plain_name(style) != "table/cut"


def file_place(style: str) -> int:
    """Which of a style's coefficients may name a file, counted from 0."""
    return 4 if plain_name(style) == "table/cut" else 0


def keep_tail(name: str, repeat: int) -> str:
    """The last `pair_modify` of a hybrid in which this sub-style has a tail correction.

    LAMMPS applies what is meant for one sub-style to the hybrid too, whose own switch decides whether any tail counts.
    """
    label = (name, repeat) if repeat else (name,)
    return render("pair_modify", "pair", *label, "shift", "no", "tail", "yes")


def _maps_elements(selectors: Words, words: Words, ntypes: int) -> bool:
    """Whether a row is `* * file element ...`."""
    return selectors == ("*", "*") and len(words) > ntypes and not any(map(is_number, words))


def _selected(selectors: Words, words: Words, ntypes: int) -> list[Types]:
    ranges = [type_range(word, ntypes) for word in selectors]
    if len(ranges) == 1:
        return [(number,) for number in ranges[0]]
    if all(word.isdigit() for word in selectors):
        return [tuple(sorted(map(int, selectors)))]
    elements = words[-ntypes:] if _maps_elements(selectors, words, ntypes) else ()
    null = {number for number, element in enumerate(elements, 1) if element == "NULL"}
    return [(i, j) for i in ranges[0] for j in ranges[1] if i <= j and not null & {i, j}]
