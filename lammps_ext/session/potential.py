"""A force field that is given before there are atoms, as wrappers and LAMMPS text."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from lammps_ext.errors import InputError
from lammps_ext.model.command import Command
from lammps_ext.styles.base import Wrapper

_BEFORE_THE_BOX = {"atom_style", "atom_modify", "newton", "processors", "package", "suffix"}
_FROM_THE_ATOMS = {
    *("boundary", "dimension", "create_box", "change_box", "create_atoms", "delete_atoms", "displace_atoms"),
    *("read_data", "read_restart", "read_dump", "replicate", "reset_atoms", "set", "clear"),
}
_RUNNING = {"run", "minimize", "rerun", "thermo_style"}
_WHEN_TO_REBUILD = {"every", "delay", "check", "once"}


@dataclass(frozen=True)
class Potential:
    """What comes `before` the box and `after` the atoms, the units, and the element of each atom type if known."""

    before: tuple[Command, ...]
    after: tuple[Wrapper | Command, ...]
    units: str
    elements: tuple[str | None, ...]

    @classmethod
    def of(
        cls, parts: Iterable[object], units: str | None, elements: Sequence[str | None] | None, symbols: Collection[str]
    ) -> Potential:
        """Sort and validate wrappers, texts and lists of them. `symbols` are those of all chemical elements."""
        before: list[Command] = []
        after: list[Wrapper | Command] = []
        stated = {units} if units is not None else set()
        for step in _steps(parts):
            if isinstance(step, Command) and step.name == "units":
                stated.add(" ".join(step.arguments))
            elif isinstance(step, Command) and step.name in _BEFORE_THE_BOX:
                before.append(step)
            else:
                after.append(step)
        if not after:
            raise InputError("give a potential: wrappers such as pair.EamAlloy, or LAMMPS commands")
        if len(stated) > 1 or stated - {"metal", "real"}:
            raise InputError(f"the units must be either metal or real, not {' and '.join(sorted(map(str, stated)))}")
        commands = [command for step in after for command in _commands(step)]
        for command in commands:
            _refuse_if_ours(command)
        named = _named_elements(commands, symbols)
        chosen = tuple(named.get(k) for k in range(max(named, default=-1) + 1))
        if elements is not None:
            chosen = tuple(elements.split() if isinstance(elements, str) else elements)
            if not chosen or any(element not in symbols for element in chosen if element is not None):
                raise InputError(f"elements must have a chemical symbol for each atom type, not {elements!r}")
            for k, (ours, theirs) in enumerate(zip(chosen, map(named.get, itertools.count()), strict=False), 1):
                if theirs and ours != theirs and theirs in chosen and ours in named.values():
                    raise InputError(f"atom type {k} is {ours} in elements, and {theirs} in the potential")
        return cls(tuple(before), tuple(after), stated.pop() if stated else "metal", chosen)

    def may_use(self, name: str) -> bool:
        """Whether it has a command of this name, or includes a file that could."""
        return any(isinstance(step, Command) and step.name in (name, "include") for step in self.after)


def _steps(parts: Iterable[object]) -> Iterable[Wrapper | Command]:
    for part in parts:
        if isinstance(part, Wrapper):
            yield part
        elif isinstance(part, str):
            yield from _parsed(part)
        elif isinstance(part, list | tuple):
            yield from _steps(part)
        else:
            raise InputError(f"expected a wrapper such as pair.EamAlloy, or LAMMPS commands, found {part!r:.80}")


def _parsed(text: str) -> list[Command]:
    lines, pending = [], ""
    for line in text.splitlines():
        pending += line.rstrip()
        if pending.endswith("&"):
            pending = pending[:-1]
        else:
            lines.append(pending)
            pending = ""
    return [command for command in map(Command.parse, [*lines, pending]) if command.words]


def _commands(step: Wrapper | Command) -> list[Command]:
    return [step] if isinstance(step, Command) else [Command.parse(line) for line in step.commands()]


def _refuse_if_ours(command: Command) -> None:
    if command.name in _FROM_THE_ATOMS:
        raise InputError(f"a potential cannot have '{command.name}': the cell, atoms and charges come from the Atoms")
    if command.name in _RUNNING:
        raise InputError(f"a potential cannot have '{command.name}': the calculator runs LAMMPS itself")
    if command.name == "neigh_modify" and _WHEN_TO_REBUILD.intersection(command.arguments):
        raise InputError(f"a potential cannot have '{command.text}': the calculator decides when to find neighbours")


def _named_elements(commands: Sequence[Command], symbols: Collection[str]) -> dict[int, str | None]:
    """The elements that end each `pair_coeff * * FILE ELEMENT...`, by their place."""
    named: dict[int, str | None] = {}
    for command in commands:
        if command.name == "pair_style":
            named.clear()
        if command.words[:3] == ("pair_coeff", "*", "*"):
            last = itertools.takewhile(lambda word: word in symbols or word == "NULL", reversed(command.words[4:]))
            for place, word in enumerate(reversed(list(last))):
                named[place] = named.get(place) or (None if word == "NULL" else word)
    return named
