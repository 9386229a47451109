"""What bond, angle, dihedral and improper styles share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, fields, replace
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.command import Word, is_plain, is_type_range, render, spell, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.geometry import Coordinate
from lammps_ext.styles.base import Style, Wrapper, real, settle, whole
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle, is_cross_term
from lammps_ext.styles.view import Expected, View

_BLOCK_TERMS = 50_000


class BondedStyle(Style, Wrapper):
    """The coefficients of one type. A subclass is a frozen dataclass with a field for each, and `energy`.

    On its own it stands for all types. `on` and `ByType` give it to some.
    """

    #: The place in a term of the atom that the arms start from.
    origin: ClassVar[int] = 0
    #: The keyword of each further row that a type has, with the names of its values. Each is a field too, a tuple.
    cross_terms: ClassVar[Mapping[str, str]] = {}
    #: What the report says where the manual leaves something open, or is imprecise.
    remark: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            if (wanted := getattr(field.type, "__name__", field.type)) in ("float", "int"):
                check = real if wanted == "float" else whole
                settle(
                    self, **{field.name: check(f"{field.name} of {self.kind} {self.name}", getattr(self, field.name))}
                )
        for keyword, listed in self.cross_terms.items():
            names, values = listed.split(), getattr(self, keyword)
            if np.ndim(values) != 1 or len(values) != len(names):
                raise InputError(f"{keyword} of {self.kind} {self.name} takes {listed}, not {values!r}")
            named = zip(names, values, strict=True)
            settle(self, **{keyword: tuple(real(f"{name} of {keyword}", value) for name, value in named)})

    @classmethod
    def _main_fields(cls) -> list[Field[Any]]:
        return [field for field in fields(cls) if field.name not in cls.cross_terms]  # type: ignore[arg-type]

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        """The arguments of `energy`, from the vectors between the origin atom and each of the others."""
        raise NotImplementedError

    def energy(self, *coordinates: Any, **named: Any) -> Any:
        """The energy of each term. It is differentiated by a complex step, so it must take complex numbers."""
        raise NotImplementedError

    def faulty_slope(self, coordinate: Floats) -> Floats:
        """What LAMMPS takes for the derivative of the energy, by which its `fault` is recognised."""
        raise NotImplementedError

    def faulty_energy(self, coordinate: Any) -> Any:
        return self.energy(np.real(coordinate)) + 1j * np.imag(coordinate) * self.faulty_slope(np.real(coordinate))

    def in_units(self, units: str | None) -> BondedStyle:
        """The style with all its coefficients as numbers in these units."""
        return self

    def borderline(self, *coordinates: Any, **named: Any) -> int:
        """How many terms sit on a jump in the force, where rounding decides the side."""
        return 0

    def add_terms(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings, faulty: bool
    ) -> None:
        """Add the terms themselves, or with `faulty` what LAMMPS's known fault makes of them."""
        coordinates = self.coordinates(arms, around.as_lammps)
        tally.add(rows, arms, coordinates, self.faulty_energy if faulty and self.fault else self.energy)
        tally.borderline += self.borderline(*(coordinate.value for coordinate in coordinates))

    def add_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        """Add the non-bonded terms that the style is in charge of, if any."""

    def add_faulty_pairs(
        self, tally: Tally, atoms: Snapshot, rows: list[Ints], arms: list[Floats], around: ForceSettings
    ) -> None:
        """The same as LAMMPS's `fault` makes them."""
        self.add_pairs(tally, atoms, rows, arms, around)

    @classmethod
    def also_expected(cls, styles: ByType, view: View) -> list[Expected]:
        """What LAMMPS should have for these types besides energy, forces and virial."""
        return []

    def words(self) -> tuple[Word, ...]:
        """The words after the type in a coefficient command."""
        return tuple(getattr(self, field.name) for field in self._main_fields())

    def settings(self) -> tuple[Word, ...]:
        """The words after the style's name in its style command."""
        return ()

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        """The words after the type in each of its coefficient commands."""
        return [self.words(), *((keyword, *getattr(self, keyword)) for keyword in self.cross_terms)]

    def arguments(self) -> str:
        return render(*self.words())

    @classmethod
    def from_words(cls, words: Sequence[str]) -> Self:
        declared = cls._main_fields()
        if not sum(field.default is MISSING for field in declared) <= len(words) <= len(declared):
            names = " ".join(field.name for field in declared)
            raise InputError(f"{cls.kind} {cls.name} takes the coefficients {names}, not {' '.join(words)!r}")
        return cls(*map(to_float, words))

    @classmethod
    def from_row(cls, words: Words, settings: Words, files: Mapping[str, PathLike]) -> Self:
        """As `from_words`, for a style that also needs the arguments of its style command, or the files it names."""
        return cls.from_words(words)

    def with_cross_terms(self, rows: Mapping[str, Words]) -> Self:
        """The style with the values of its further rows, all of which LAMMPS insists on."""
        if missing := [keyword for keyword in self.cross_terms if keyword not in rows]:
            raise InputError(f"a type of {self.kind} {self.name} has no coefficients for {', '.join(missing)}")
        values = {keyword: tuple(map(to_float, rows[keyword])) for keyword in self.cross_terms}
        return replace(self, **values) if values else self  # type: ignore[type-var]

    @classmethod
    def parse(cls, text: str | Iterable[str]) -> Self:
        """The style from its `commands`, or from its `arguments` alone."""
        lines = text if isinstance(text, str) else "\n".join(text)
        if f"{cls.kind}_coeff" not in lines:
            return cls.from_words(lines.split())
        styles = {style for _, style in ByType.parse(lines).styles}
        if len(styles) != 1 or not isinstance(style := styles.pop(), cls):
            raise InputError(
                f"expected one set of coefficients for {cls.kind}_style {cls.name}; ByType.parse takes more"
            )
        return style

    @classmethod
    def assemble(cls, part: SubStyle) -> ByType:
        styles = {words: cls.from_row(words, part.arguments, part.files) for words in set(part.coefficients.values())}
        table = {
            types[0]: styles[words].with_cross_terms(part.cross_terms.get(types, {}))
            for types, words in sorted(part.coefficients.items())
        }
        if not table:
            raise InputError(f"{cls.kind}_style {cls.name} has no coefficients")
        return ByType(table, complete=not part.hybrid)

    def on(self, types: int | str) -> ByType:
        """This style for a type, a type label or a range such as "2*4"."""
        return ByType({types: self})

    def commands(self, directory: PathLike = "") -> list[str]:
        return self.on("*").commands(directory)

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        return self.on("*").commands_for(setup, directory)

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula, with these coefficients for every type."""
        return self.on("*").reference(atoms, around)


@dataclass(frozen=True, init=False)
class ByType(Wrapper):
    """Styles for types, type labels or ranges; a later entry wins. Different styles make a hybrid.

    Unless it is `complete`, its reference leaves out the terms of other types, where it would raise.
    """

    styles: tuple[tuple[str, BondedStyle], ...]
    complete: bool

    def __init__(
        self, styles: Mapping[Any, BondedStyle] | Iterable[tuple[Any, BondedStyle]], complete: bool = True
    ) -> None:
        settle(self, styles=tuple((str(types), style) for types, style in dict(styles).items()), complete=complete)
        if len({style.kind if isinstance(style, BondedStyle) else "" for _, style in self.styles} - {""}) != 1:
            raise InputError("ByType needs one or more styles, all for bonds or all for angles, and so on")
        for types, style in self.styles:
            if not isinstance(style, BondedStyle) or not is_plain(types):
                raise InputError(f"expected a type and its style, found {types!r} and {style!r}")
            if is_type_range(types):
                type_range(types, None)

    @property
    def kind(self) -> str:
        return self.styles[0][1].kind

    @classmethod
    def parse(cls, commands: str | Iterable[str]) -> ByType:
        """The styles of one `*_style` command and its `*_coeff` commands."""
        declared = [found for found in ScriptState.of(commands).forces.values() if found.rows and found.kind != "pair"]
        if len(declared) != 1:
            raise InputError("expected the style and coefficient commands of one kind: bonds, or angles, and so on")
        (found,), styles = declared, []
        rows = [(row[0], row[1], row[2:]) if found.hybrid else (row[0], found.style, row[1:]) for row in found.rows]
        settings = dict(found.names_and_arguments({name for _, name, _ in rows}))
        further = [row for row in rows if is_cross_term(found.kind, *row[1:])]
        main = [row for row in rows if row not in further]
        if stray := {types for types, _, _ in further} - {"*", *(types for types, _, _ in main)}:
            raise InputError(f"the cross terms for {min(stray)} need a main row that names the same types")
        for types, name, words in main:
            style = find_style(found.kind, name)
            if style is None or not issubclass(style, BondedStyle):
                raise InputError(f"there is no wrapper for {found.kind}_style {name}")
            own = {row[0]: row[1:] for given, owner, row in further if given in (types, "*") and owner == name}
            styles.append((types, style.from_row(words, settings.get(name, ()), found.files).with_cross_terms(own)))
        return cls(styles)

    def files(self) -> dict[str, str]:
        return {name: text for _, style in self.styles for name, text in style.files().items()}

    def _coefficients(self, hybrid: bool, directory: PathLike) -> list[str]:
        return [
            render(f"{self.kind}_coeff", types, *[style.name] * hybrid, *row)
            for types, style in self.styles
            for row in style.rows(directory)
        ]

    def _settings(self) -> dict[str, Words]:
        """The arguments of each style, by its name."""
        settings: dict[str, Words] = {}
        for _, style in self.styles:
            words = tuple(map(spell, style.settings()))
            if settings.setdefault(style.name, words) != words:
                both = f"{' '.join(settings[style.name])!r} and {' '.join(words)!r}"
                raise InputError(f"all types of {self.kind} {style.name} must have the same settings, not {both}")
        return settings

    def commands(self, directory: PathLike = "") -> list[str]:
        settings = self._settings()
        hybrid = len(settings) > 1
        words = [word for name, arguments in settings.items() for word in (name, *arguments)]
        return [render(f"{self.kind}_style", *["hybrid"] * hybrid, *words), *self._coefficients(hybrid, directory)]

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        """Where the simulation has these styles already, only the coefficients are set, and other types keep theirs."""
        for _, style in self.styles:
            style.in_units(setup.units)
        declared, settings = setup.forces[self.kind], self._settings()
        listed = dict(declared.names_and_arguments(settings))
        if all(name in listed and listed[name][: len(words)] == words for name, words in settings.items()):
            return self._coefficients(declared.hybrid, directory)
        return self.commands(directory)

    def blocks(
        self, atoms: Snapshot, part: int = 0, parts: int = 1
    ) -> Iterator[tuple[BondedStyle, Ints, list[Ints], list[Floats]]]:
        """Terms that share a style: their places in the snapshot's list, the rows of their atoms, and their arms."""
        atoms.require_finite()
        terms, count = atoms.terms(self.kind), atoms.type_counts[self.kind]
        labels = {label: str(number) for number, label in atoms.labels.get(self.kind, {}).items()}
        owners = np.full(count + 1, -1)
        for place, (types, _) in enumerate(self.styles if count else ()):
            selected = type_range(labels.get(types, types), count if "*" in types else None)
            owners[selected.start : selected.stop] = place
        places = np.where(terms[:, 0] > 0, owners[np.abs(terms[:, 0])], -2)  # a type below 1 is switched off
        if self.complete and np.any(places == -1):
            raise InputError(f"there are no coefficients for the {self.kind} type {terms[places == -1, 0][0]}")
        for place in np.unique(places[places >= 0]):
            style, chosen = self.styles[place][1].in_units(atoms.units), np.flatnonzero(places == place)
            chosen = np.array_split(chosen, parts)[part]
            for start in range(0, len(chosen), _BLOCK_TERMS):
                block = chosen[start : start + _BLOCK_TERMS]
                rows = list(atoms.index(terms[block, 1:]).T)
                # Each atom is the image nearest to its neighbour in the chain.
                steps = [atoms.box.minimum_image(atoms.positions[b] - atoms.positions[a]) for a, b in pairwise(rows)]
                arms = [-sum(steps[k : style.origin]) for k in range(style.origin)]
                arms += [sum(steps[style.origin : k]) for k in range(style.origin + 1, len(rows))]
                yield style, block, [rows.pop(style.origin), *rows], [np.asarray(arm) for arm in arms]

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None, faulty: bool = False) -> Evaluation:
        """Energy, forces and virial from the formulas, or with `faulty` as LAMMPS's known faults make them."""
        return self.tally(atoms, around or ForceSettings(), faulty=faulty).result()

    def tally(
        self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1, faulty: bool = False
    ) -> Tally:
        """One of `parts` shares of the terms."""
        tally = Tally(atoms.ids, around.atom_virials)
        for style, _, rows, arms in self.blocks(atoms, part, parts):
            style.add_terms(tally, atoms, rows, arms, around, faulty)
            add_pairs = style.add_faulty_pairs if faulty else style.add_pairs
            add_pairs(tally, atoms, rows, arms, around)
            if style.remark:
                tally.note(style.remark)
        return tally

    def energies(self, atoms: Structure) -> Floats:
        """The energy of each of the snapshot's terms."""
        atoms = as_snapshot(atoms)
        energies = np.zeros(len(atoms.terms(self.kind)))
        for style, block, _, arms in self.blocks(atoms):
            energies[block] = np.real(style.energy(*(c.value for c in style.coordinates(arms, False))))
        return energies


def merged_styles(sub_styles: Sequence[SubStyle], only: str = "") -> ByType | None:
    """The styles of one kind as one table, or `only` the one of that name. None unless all of them are known."""
    try:
        tables = [one.interaction() for one in sub_styles if plain_name(one.name) == (only or plain_name(one.name))]
    except (NotModelledError, InputError):
        return None
    styles = [entry for table in tables if isinstance(table, ByType) for entry in table.styles]
    return ByType(styles, complete=not sub_styles[0].hybrid) if styles else None


@dataclass(frozen=True, init=False)
class RawBonded(BondedStyle):
    """A style that has no wrapper of its own, given as its name and the words of its coefficients."""

    style: str
    coefficients: tuple[str, ...]

    def __init__(self, style: str, *coefficients: Word) -> None:
        if not is_plain(style):
            raise InputError(f"expected the name of a style, found {style!r}")
        settle(self, name=style, style=style, coefficients=tuple(map(spell, coefficients)))

    def words(self) -> tuple[Word, ...]:
        return self.coefficients

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
        raise NotModelledError(f"there is no reference for {self.kind}_style {self.name}")
