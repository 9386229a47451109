"""Several pair styles at once, and styles that have no wrapper of their own."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Sequence, Sized
from dataclasses import dataclass

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Word, is_plain, is_type_range, render, spell, type_range
from lammps_ext.styles.base import Wrapper, real, settle, settle_flags
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.style_commands import keep_tail


@dataclass(frozen=True)
class Raw(PairStyle):
    """Any pair style, given as words.

    >>> Raw("lj/cut", [2.5], [(1, 1, 1.0, 1.0)]).commands()
    ['pair_style lj/cut 2.5', 'pair_coeff 1 1 1.0 1.0']
    """

    style: str
    arguments: Sequence[Word] = ()
    coefficients: Sequence[Sequence[Word]] = ()

    def __post_init__(self) -> None:
        if not is_plain(self.style):
            raise InputError(f"expected the name of a pair style, found {self.style!r}")
        if isinstance(self.arguments, str) or any(isinstance(row, str) or len(row) < 2 for row in self.coefficients):
            raise InputError("give the arguments as a list of words, and each row as two types and then its words")
        rows = tuple(tuple(map(spell, row)) for row in self.coefficients)
        settle(self, name=self.style, arguments=tuple(map(spell, self.arguments)), coefficients=rows)

    def settings(self) -> tuple[Word, ...]:
        return tuple(self.arguments)

    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        return [tuple(row) for row in self.coefficients]


def _covers(rows: Sequence[Sequence[Word]], types: tuple[str, str]) -> bool:
    """Whether rows of `pair_coeff` set a pair of types."""

    def has(word: Word, name: str) -> bool:
        ranged = name.isdigit() and is_type_range(str(word))
        return int(name) in type_range(str(word), None) if ranged else word in (name, "*")

    return any(has(row[0], i) and has(row[1], j) for row in rows for i, j in (types, types[::-1]))


def _left_to_mixing(style: PairStyle) -> list[tuple[str, str]]:
    rows = style.rows() if getattr(style, "mixing", None) else []
    like = dict.fromkeys(str(row[0]) for row in rows if row[0] == row[1] and "*" not in str(row[0]))
    return [types for types in itertools.combinations(like, 2) if not _covers(rows, types)]


def _scale(value: float | str) -> float | str:
    if isinstance(value, str) and re.fullmatch(r"v_\w+", value, re.ASCII):
        return value
    return real("a scale that is not 'v_name'", value)


@dataclass(frozen=True)
class Hybrid(Wrapper):
    """`pair_style hybrid`, where a later style takes a pair of types from an earlier one, or `hybrid/overlay`.

    >>> Hybrid([Raw("zero", [3.0], [("*", "*")]), Raw("soft", [1.0], [(1, 1, 5.0)])], overlay=True).commands()
    ['pair_style hybrid/overlay zero 3.0 soft 1.0', 'pair_coeff * * zero', 'pair_coeff 1 1 soft 5.0']

    With `scales`, a number or "v_name" for each style, it is `hybrid/scaled`: an overlay, E = sum of scale_k E_k.

    >>> Hybrid([Raw("zero", [3.0]), Raw("soft", [1.0])], scales=[0.5, "v_lambda"]).commands()
    ['pair_style hybrid/scaled 0.5 zero 3.0 v_lambda soft 1.0']
    """

    styles: Sequence[PairStyle]
    overlay: bool = False
    scales: Sequence[float | str] | None = None

    def __post_init__(self) -> None:
        settle(self, styles=tuple(self.styles))
        settle_flags(self)
        if not self.styles or not all(isinstance(style, PairStyle) for style in self.styles):
            raise InputError("a hybrid needs a list of one or more pair styles")
        if self.scales is not None:
            if (
                isinstance(self.scales, str)
                or not isinstance(self.scales, Sized)
                or len(self.scales) != len(self.styles)
            ):
                raise InputError(f"give one scale for each of the {len(self.styles)} styles, not {self.scales!r}")
            settle(self, scales=tuple(map(_scale, self.scales)), overlay=True)
        for style in self.styles if self.overlay else ():
            others = [row for other in self.styles if other is not style for row in other.rows()]
            if lost := [types for types in _left_to_mixing(style) if _covers(others, types)]:
                warnings.warn(
                    f"LAMMPS does not mix where another style of an overlay is set, so {style.name} will not act "
                    f"between the types {' and '.join(lost[0])}: give its coefficients for them",
                    LammpsWarning,
                    stacklevel=3,
                )

    def files(self) -> dict[str, str]:
        return {name: text for style in self.styles for name, text in style.files().items()}

    def commands(self, directory: PathLike = "") -> list[str]:
        names = [style.name for style in self.styles]
        words: list[Word] = ["hybrid/scaled" if self.scales else "hybrid/overlay" if self.overlay else "hybrid"]
        for k, style in enumerate(self.styles):
            words += [*(self.scales or ())[k : k + 1], style.name, *style.settings()]
        lines = [render("pair_style", *words)]
        tail = []
        for k, style in enumerate(self.styles):
            repeat = names[: k + 1].count(style.name) if names.count(style.name) > 1 else 0
            lines += style.commands_in_hybrid(directory, repeat)
            if getattr(style, "tail", False):
                tail = [keep_tail(style.name, repeat)]
        return lines + tail
