"""What computes and fixes share: an ID, a group, and one command."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Self

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Command, Word, identifier, logical_lines, render
from lammps_ext.styles.base import Style, Wrapper, settle_flags
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.view import View


@dataclass(frozen=True)
class Defined(Style, Wrapper):
    """`id` and `group` are its own and its group's name in a simulation."""

    #: Whether it measures from the state in which it was defined, which `View.when_defined` then has.
    needs_definition_state: ClassVar[bool] = False

    id: str = field(default="", kw_only=True)
    group: str = field(default="all", kw_only=True)

    def __post_init__(self) -> None:
        vars(self)["id"] = identifier(f"the ID of a {self.kind}", self.id or self.name.partition("/")[0])
        identifier("the name of a group", self.group)
        settle_flags(self)

    @abstractmethod
    def words(self) -> tuple[Word, ...]:
        """The words after the style's name."""

    @classmethod
    @abstractmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        """The wrapper that the words after the style's name describe."""

    @classmethod
    def of_script(cls, definition: Definition, view: View) -> Self:
        """The wrapper for a definition in a simulation, which may supply what the words leave open."""
        return cls.from_words(definition.arguments, definition.id, definition.group)

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render(self.kind, self.id, self.group, self.name, *self.words())]

    @classmethod
    def parse(cls, commands: str | Iterable[str]) -> Self:
        """The wrapper for a `compute` or `fix` command."""
        lines = [line for _, line in logical_lines(commands if isinstance(commands, str) else "\n".join(commands))]
        words = Command.parse(lines[0]).words if len(lines) == 1 else ()
        if len(words) < 4 or words[0] != cls.kind or plain_name(words[3]) != cls.name:
            raise InputError(f"expected one command '{cls.kind} ID GROUP {cls.name} ...'")
        return cls.from_words(words[4:], words[1], words[2])
