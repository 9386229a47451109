"""What all wrappers and styles share."""

from __future__ import annotations

import dataclasses
import hashlib
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.switches import NO, YES
from lammps_ext.styles.registry import enter
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import Interaction, SubStyle
from lammps_ext.styles.traits import Trait


class Wrapper(ABC):
    """An immutable value that stands for some LAMMPS commands. `Simulation.add` takes any of them."""

    @abstractmethod
    def commands(self, directory: PathLike = "") -> list[str]:
        """The commands, which expect to find this wrapper's `files` in `directory`."""

    def files(self) -> dict[str, str]:
        """The text of each file that the commands read, by name."""
        return {}

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        """The commands that bring this into a simulation that has been set up so far as `setup` says."""
        return self.commands(directory)


class Style:
    """A style that has a name in LAMMPS. `kind` is "pair", "bond", "angle" and so on."""

    kind: ClassVar[str]
    name: ClassVar[str]
    #: The facts that decide how it can be checked.
    traits: ClassVar[tuple[Trait, ...]] = ()
    #: What LAMMPS gets wrong in this style when it reads a restart file, if anything.
    restart_fault: ClassVar[str] = ""
    #: What is wrong with the force in some releases of LAMMPS. `reference(..., faulty=True)` then gives their numbers.
    fault: ClassVar[str] = ""

    @classmethod
    def examples(cls) -> list[Any]:
        """Instances that the generic tests compare with LAMMPS, plant errors in and parse back."""
        return []

    @classmethod
    def faulty_examples(cls) -> list[Any]:
        """Instances for which LAMMPS has the `fault`."""
        return []

    @classmethod
    def assemble(cls, part: SubStyle) -> Interaction:
        """The interaction that a script has declared, ready to be evaluated."""
        raise NotImplementedError


_S = TypeVar("_S", bound=type[Style])


def register(name: str) -> Callable[[_S], _S]:
    """A class decorator that makes a style known under its LAMMPS name."""

    def decorate(cls: _S) -> _S:
        if not (isinstance(cls, type) and issubclass(cls, Style)):
            raise InputError(f"{cls!r} must derive from a style, such as bond.BondStyle or pair.TwoBody")
        cls.name = name
        enter(cls.kind, name, cls)
        return cls

    return decorate


def real(name: str, value: Any, minimum: float = -math.inf, strict: bool = False) -> float:
    """`value` as a finite float that is at least `minimum`, or with `strict` above it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if float(value) < minimum or (strict and value == minimum):
        bound = "positive" if strict and minimum == 0 else f"{'above' if strict else 'at least'} {minimum:g}"
        raise InputError(f"{name} must be {bound}, not {value!r}")
    return float(value)


def whole(name: str, value: Any, minimum: float = -math.inf) -> int:
    """`value` as an integer that is at least `minimum`."""
    if not real(name, value, minimum).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """`value` as True or False. LAMMPS's words for them count too: any other text would be true."""
    if isinstance(value, str) and value in YES + NO:
        return value in YES
    if isinstance(value, str) or value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def settle_flags(wrapper: Any) -> None:
    """Validate every field of a frozen dataclass that is declared as a bool."""
    names = [field.name for field in dataclasses.fields(wrapper) if field.type in ("bool", bool)]
    settle(wrapper, **{name: flag(name, getattr(wrapper, name)) for name in names})


def settle(wrapper: object, **values: Any) -> None:
    """Store validated values in a frozen dataclass, while it is being built."""
    vars(wrapper).update(values)


def content_name(text: str, suffix: str) -> str:
    """A file name that changes whenever the text does."""
    return f"{hashlib.sha256(text.encode()).hexdigest()[:12]}.{suffix}"
