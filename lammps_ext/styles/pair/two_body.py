"""Pair styles whose energy is a function of one distance."""

from __future__ import annotations

import copy
import inspect
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.command import Word, is_plain, is_type_range, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import YES
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Evaluation, Formula, Tally, derivative
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.mixing import MIXING_RULES, mixed_distance, mixed_energy, tail_correction
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import real, settle, settle_flags
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.style_commands import SubStyle

#: A value for each pair of types, indexed by type, under each name.
Tables = dict[str, Floats]


def with_slope(energy: Formula, slope: Formula) -> Formula:
    """A formula that has the values of `energy`, but whose complex step gives `slope`."""
    return lambda r: energy(np.real(r)) + 1j * np.imag(r) * slope(np.real(r))


def force_shifted(energy: Formula, r: Array, cutoff: Floats) -> Array:
    """An energy less its tangent at the cutoff, so that it and the force end at zero."""
    return np.asarray(energy(r) - energy(cutoff) - (r - cutoff) * derivative(energy, [cutoff], 0))


@dataclass(frozen=True)
class TwoBody(PairStyle):
    """`coefficients` maps two types, labels or ranges to the values of `pair_coeff`; a later entry wins.

    A subclass is a frozen dataclass with a field for each argument of `pair_style`, one of them `cutoff`, and `energy`.
    """

    #: The coefficients that must be given.
    columns: ClassVar[tuple[str, ...]]
    #: Those that may follow, each with the column or the field that stands in for it.
    optional: ClassVar[tuple[tuple[str, str], ...]] = (("cutoff", "cutoff"),)
    #: Words that may stand among the coefficients. Each is a column too: 1 where it is given, and else 0.
    keywords: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[tuple[str, ...]] = ()
    #: The columns that mix as energies, each with its length. The others mix as lengths. None if nothing mixes.
    mixing: ClassVar[tuple[tuple[str, str | None], ...] | None] = None
    default_mix: ClassVar[str] = "geometric"
    #: Which of "shift" and "tail" the style has.
    supports: ClassVar[tuple[str, ...]] = ()
    #: True in the copy that `reference(..., faulty=True)` evaluates. A style with terms of its own asks this.
    faulty: ClassVar[bool] = False
    #: A fault that LAMMPS has only where it evaluates single pairs, as for compute group/group. `faulty` follows it.
    single_pair_fault: ClassVar[str] = ""

    coefficients: Mapping[Any, Sequence[Any]] | Sequence[tuple[Any, Sequence[Any]]]
    mix: str = field(default="", kw_only=True)
    shift: bool = field(default=False, kw_only=True)
    tail: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in self._setting_names():
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: real(f"{name} of pair {self.name}", value, 0 if "cutoff" in name else -np.inf)})
        settle_flags(self)
        try:
            given = list(self.coefficients.items() if isinstance(self.coefficients, Mapping) else self.coefficients)
            given = [(types, values) for types, values in given]
        except (TypeError, ValueError):
            example = f"{{(1, 1): ({', '.join(self.columns)})}}"
            raise InputError(f"give the coefficients as {example}, not {self.coefficients!r}") from None
        settle(self, coefficients=tuple(self._entry(*entry) for entry in given), mix=self.mix or self.default_mix)
        if self.mix not in MIXING_RULES:
            raise InputError(f"the mixing rule must be one of {', '.join(MIXING_RULES)}, not {self.mix!r}")
        for name in ("shift", "tail"):
            if getattr(self, name) and name not in self.supports:
                raise InputError(f"pair {self.name} has no {name}")
        if self.shift and self.tail:
            raise InputError("shift and tail cannot be used together")

    def _entry(self, types: Any, values: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
        if not isinstance(types, tuple) or len(types) != 2 or not all(is_plain(str(word)) for word in types):
            raise InputError(f"expected two atom types such as (1, 2), found {types!r}")
        for word in filter(is_type_range, map(str, types)):
            type_range(word, None)
        names, values = [*self.columns, *dict(self.optional)], list(values) if np.ndim(values) else [values]
        numbers = self._numbers(values)
        if not len(self.columns) <= len(numbers) <= len(names):
            wanted = " ".join([*self.columns, *(f"[{name}]" for name, _ in self.optional)])
            raise InputError(f"pair {self.name} takes the coefficients {wanted}, not {values!r}")
        checked = (
            real(f"{name} of pair {self.name}", value, 0 if name in self.positive else -np.inf, name in self.positive)
            for name, value in zip(names, numbers, strict=False)
        )
        return tuple(map(str, types)), tuple(value if value in self.keywords else next(checked) for value in values)

    @classmethod
    def _numbers(cls, values: Sequence[Any]) -> list[Any]:
        return [value for value in values if value not in cls.keywords]

    @classmethod
    def _setting_names(cls) -> list[str]:
        return [one.name for one in fields(cls)[1:] if not one.kw_only]

    def energy(self, r: Array, *coefficients: Any, **named: Any) -> Array:
        """The energy of each pair, given the columns that it names. It must take a complex r."""
        return 0 * r

    def faulty_slope(self, r: Floats, *coefficients: Any, **named: Any) -> Floats:
        """What LAMMPS takes for the derivative of `energy`, given the columns that it names, if it has a `fault`."""
        raise NotImplementedError

    def settings(self) -> tuple[Word, ...]:
        return tuple(value for name in self._setting_names() if (value := getattr(self, name)) is not None)

    def modifiers(self) -> tuple[Word, ...]:
        flags = (word for name in self.supports for word in (name, "yes" if getattr(self, name) else "no"))
        return "mix", self.mix, *flags

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [(*types, *values) for types, values in self.coefficients]

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        names = cls._setting_names()
        needed = sum(one.default is MISSING for one in fields(cls) if one.name in names)
        if not needed <= len(part.arguments) <= len(names):
            raise InputError(f"pair_style {cls.name} takes {' '.join(names)}, not {' '.join(part.arguments)!r}")
        has_optional = any(cls._numbers(row[2:])[len(cls.columns) :] for row in part.rows)
        if part.resettled and "cutoff" in dict(cls.optional) and has_optional:
            raise NotModelledError("pair_style was repeated after its coefficients, which resets their cutoffs")
        given = {name: words[0] for name, words in part.modifiers.items() if words}
        options: dict[str, Any] = {name: given.get(name) in YES for name in cls.supports}
        options |= dict(zip(names, map(to_float, part.arguments), strict=False))
        parsers: dict[str, Callable[[str], Any]] = {"mix": str, "table": to_int, "tabinner": to_float}
        options |= {
            one.name: parsers[one.name](given[one.name]) for one in fields(cls) if one.name in {*parsers} & {*given}
        }
        rows = part.coefficients.items() if part.hybrid else [(row[:2], row[2:]) for row in part.rows]
        entries = [
            (types, [word if word in cls.keywords else to_float(word) for word in words]) for types, words in rows
        ]
        return cls(entries, **options)

    def _filled(self, values: Sequence[Any]) -> dict[str, float]:
        """One entry by name, with what it leaves out. A cutoff given for a pair stands in for its second one."""
        entry = dict(zip([*self.columns, *dict(self.optional)], self._numbers(values), strict=False))
        entry |= {word: float(word in values) for word in self.keywords}
        own = {name: getattr(self, name) for name in self._setting_names()}
        own = {name: own["cutoff"] if value is None else value for name, value in own.items()}
        return own | {name: entry[source] for name, source in self.optional if source in entry} | entry

    def tables(self, atoms: Snapshot, acting: Bools | None = None) -> Tables:
        """All coefficients and cutoffs, mixed where needed. Pairs of types that are not `acting` get 0."""
        labels = {label: str(number) for number, label in atoms.labels.get("atom", {}).items()}
        entries: dict[tuple[int, ...], dict[str, float]] = {}
        for types, values in self.coefficients:
            words = [labels.get(word, word) for word in types]
            selected = itertools.product(*(type_range(word, atoms.ntypes if "*" in word else None) for word in words))
            single = all(word.isdigit() for word in words)
            entries |= {tuple(sorted(key)): self._filled(values) for key in selected if single or key[0] <= key[1]}
        tables = {name: np.zeros((atoms.ntypes + 1,) * 2) for name in self._filled([0] * len(self.columns))}
        for i, j in itertools.combinations_with_replacement(range(1, atoms.ntypes + 1), 2):
            if acting is not None and not acting[i, j]:
                continue
            if (i, j) not in entries and (self.mixing is None or (i, i) not in entries or (j, j) not in entries):
                raise InputError(f"pair {self.name} has no coefficients for the types {i} {j}, and cannot mix them")
            for name, value in (entries.get((i, j)) or self._mixed(entries[i, i], entries[j, j])).items():
                tables[name][i, j] = tables[name][j, i] = value
        return tables

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        entry = {name: mixed_distance(self.mix, a[name], b[name]) for name in a}
        for name, length in self.mixing or ():
            entry[name] = mixed_energy(self.mix, a[name], b[name], *((a[length], b[length]) if length else (1, 1)))
        return entry

    def _formula(self, tables: Tables, types: tuple[Array, ...]) -> Formula:
        """The energy of pairs of these types, as a function of their distance."""

        def with_columns(function: Formula) -> Formula:
            names = tables.keys() & inspect.signature(function).parameters
            return partial(function, **{name: tables[name][types] for name in names})

        energy = with_columns(self.energy)
        if self.faulty and type(self).faulty_slope is not TwoBody.faulty_slope:
            return with_slope(energy, with_columns(self.faulty_slope))
        return energy

    def _shifted_at(self, tables: Tables) -> Floats:
        """The distances at which `shift` makes the energy zero."""
        return tables["cutoff"]

    def add_terms(
        self, tally: Tally, atoms: Snapshot, pairs: Pairs, bonds_apart: Ints, tables: Tables, around: ForceSettings
    ) -> None:
        weights = np.array([1, *around.special_lj])[bonds_apart]
        keep = (weights != 0) & (pairs.r < tables["cutoff"][atoms.types[pairs.i], atoms.types[pairs.j]])
        pairs, weights = pairs[keep], weights[keep]
        types = atoms.types[pairs.i], atoms.types[pairs.j]
        formula = self._formula(tables, types)
        offset = formula(self._shifted_at(tables)[types]) if self.shift else 0
        tally.add(
            [pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], lambda r: weights * (formula(r) - offset)
        )

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None, faulty: bool = False) -> Evaluation:
        """Energy, forces and virial from the formula, or with `faulty` as LAMMPS's known fault makes them.

        A tail correction belongs to no atom.
        """
        style = copy.copy(self)
        settle(style, faulty=faulty)
        return style.tally(atoms, around or ForceSettings()).result()

    def tally(self, atoms: Snapshot, around: ForceSettings, part: int = 0, parts: int = 1) -> Tally:
        """One of `parts` shares of the pairs. The first has the tail correction."""
        tally = Tally(atoms.ids, around.atom_virials)
        tables = self.tables(atoms, around.type_pairs)
        cutoffs = [table for name, table in tables.items() if name.endswith("cutoff")]
        reach = np.max(cutoffs, axis=0)
        for pairs, bonds_apart, borderline in listed_pairs(atoms, reach, around, half=True, part=part, parts=parts):
            types = atoms.types[pairs.i], atoms.types[pairs.j]
            near = [
                np.abs(pairs.r / table[types] - 1) < 1e-11
                for table in cutoffs
                if table[1:, 1:].all() and (table < reach).any()
            ]
            tally.borderline += borderline + int(np.count_nonzero(near))
            self.add_terms(tally, atoms, pairs, bonds_apart, tables, around)
        if self.tail and part == 0:
            tally.add_uniform(*self.tail_terms(atoms, tables))
        return tally

    def tail_terms(self, atoms: Snapshot, tables: Tables) -> tuple[float, float]:
        """What a tail correction adds to the energy, and to each diagonal part of the virial."""
        i, j = np.nonzero(tables["cutoff"])
        counts = np.bincount(atoms.types, minlength=atoms.ntypes + 1)
        densities = counts[i] * counts[j] / atoms.box.volume
        return tail_correction(self._formula(tables, (i, j)), tables["cutoff"][i, j], densities)
