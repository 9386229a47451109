"""What all pair styles share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, Self

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Word, render, spell
from lammps_ext.styles.base import Style, Wrapper
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle


def _value(word: str) -> float | str:
    return to_float(word) if is_number(word) else word


class PairStyle(Style, Wrapper):
    """A pair style with all its coefficients."""

    kind: ClassVar[str] = "pair"

    @property
    def left_out(self) -> str:
        """The forces that have no energy, and that the reference therefore lacks."""
        return ""

    def conservative(self, part: SubStyle) -> SubStyle:
        """The commands of this style, changed so that LAMMPS does without what is `left_out`."""
        return part

    def settings(self) -> tuple[Word, ...]:
        """The words after the style's name in `pair_style`."""
        return ()

    def modifiers(self) -> tuple[Word, ...]:
        """The words of a `pair_modify` command, if one is needed."""
        return ()

    @abstractmethod
    def rows(self, directory: PathLike = "") -> list[tuple[Word, ...]]:
        """The words of each `pair_coeff` command."""

    def commands(self, directory: PathLike = "") -> list[str]:
        lines = [render("pair_style", self.name, *self.settings())]
        lines += [render("pair_modify", *self.modifiers())] if self.modifiers() else []
        return lines + [render("pair_coeff", *row) for row in self.rows(directory)]

    def commands_in_hybrid(self, directory: PathLike, repeat: int = 0) -> list[str]:
        """The commands after `pair_style hybrid`. `repeat` tells sub-styles of one name apart."""
        label = (self.name, repeat) if repeat else (self.name,)
        lines = [render("pair_modify", "pair", *label, *self.modifiers())] if self.modifiers() else []
        return lines + [render("pair_coeff", *row[:2], *label, *row[2:]) for row in self.rows(directory)]

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        """Where a hybrid style already lists this one, only its coefficients are set."""
        declared = setup.forces["pair"]
        if declared.hybrid and self.name in declared.arguments:
            if declared.arguments.count(self.name) > 1:
                raise InputError(f"the hybrid style lists {self.name} more than once: add them all as a pair.Hybrid")
            listed = declared.arguments[declared.arguments.index(self.name) + 1 :][: len(self.settings())]
            if [*map(_value, listed)] != [_value(spell(word)) for word in self.settings()]:
                raise InputError(
                    f"the hybrid style lists {self.name} with other settings than {render(*self.settings())}: "
                    "add all its styles as a pair.Hybrid"
                )
            return self.commands_in_hybrid(directory) + declared.tail_commands(but=self.name)
        # A style that is given again would keep the coefficients that it has.
        return ["pair_style none"] * (plain_name(declared.style) == plain_name(self.name)) + self.commands(directory)

    @classmethod
    def parse(cls, commands: str | Iterable[str], directory: PathLike = ".", ntypes: int | None = None) -> Self:
        """The wrapper for `pair_style` and `pair_coeff` commands whose files are in `directory`."""
        declared = ScriptState.of(commands, directory).forces["pair"]
        if plain_name(declared.style) != cls.name or not declared.rows:
            raise InputError(f"expected 'pair_style {cls.name}' and then its pair_coeff commands")
        (part,) = declared.sub_styles(ntypes or cls._count_types(declared.rows), None, ())
        wrapper = cls.assemble(part)
        assert isinstance(wrapper, cls)
        return wrapper

    @classmethod
    def _count_types(cls, rows: Sequence[tuple[str, ...]]) -> int:
        """The fewest atom types that `pair_coeff` commands can be for."""
        return max(int(number or 1) for row in rows for word in row[:2] for number in word.split("*"))
