"""What all computes share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Self

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Command, Word, identifier, logical_lines, render
from lammps_ext.styles.base import Style, Wrapper, plain_name, settle_flags


@dataclass(frozen=True)
class Compute(Style, Wrapper):
    """A compute. `id` and `group` are its own and its group's name in a simulation."""

    kind: ClassVar[str] = "compute"

    id: str = field(default="", kw_only=True)
    group: str = field(default="all", kw_only=True)

    def __post_init__(self) -> None:
        vars(self)["id"] = identifier("the ID of a compute", self.id or self.name.partition("/")[0])
        identifier("the name of a group", self.group)
        settle_flags(self)

    @abstractmethod
    def words(self) -> tuple[Word, ...]:
        """The words after the style's name."""

    @classmethod
    @abstractmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        """The compute that the words after the style's name describe."""

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render("compute", self.id, self.group, self.name, *self.words())]

    @classmethod
    def parse(cls, commands: str | Iterable[str]) -> Self:
        """The wrapper for a `compute` command."""
        lines = [line for _, line in logical_lines(commands if isinstance(commands, str) else "\n".join(commands))]
        words = Command.parse(lines[0]).words if len(lines) == 1 else ()
        if len(words) < 4 or words[0] != "compute" or plain_name(words[3]) != cls.name:
            raise InputError(f"expected one command 'compute ID GROUP {cls.name} ...'")
        return cls.from_words(words[4:], words[1], words[2])
