"""What all wrappers share, and the registry through which `check` finds a style's reference."""

from __future__ import annotations

import dataclasses
import hashlib
import math
import numbers
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.io.text import PathLike
from lammps_ext.model.switches import NO, YES

if TYPE_CHECKING:
    from lammps_ext.model.snapshot import Snapshot
    from lammps_ext.reference.evaluation import Evaluation
    from lammps_ext.reference.surroundings import Surroundings
    from lammps_ext.styles.declaration import Part
    from lammps_ext.styles.setup import Setup


class Wrapper(ABC):
    """An immutable value that stands for some LAMMPS commands. `Simulation.add` takes any of them."""

    @abstractmethod
    def commands(self, directory: PathLike = "") -> list[str]:
        """The commands, which expect to find this wrapper's `files` in `directory`."""

    def files(self) -> dict[str, str]:
        """The text of each file that the commands read, by name."""
        return {}

    def commands_for(self, setup: Setup, directory: PathLike) -> list[str]:
        """The commands that bring this into a simulation that has been set up so far as `setup` says."""
        return self.commands(directory)


class Interaction(Protocol):
    """A force style with all its coefficients."""

    def reference(self, atoms: Snapshot, around: Surroundings | None = None) -> Evaluation:
        """Energy, forces and virial, from the formula and without LAMMPS."""


class Style:
    """A style that has a name in LAMMPS. `kind` is "pair", "bond", "angle" and so on."""

    kind: ClassVar[str]
    name: ClassVar[str]

    @classmethod
    def assemble(cls, part: Part) -> Interaction:
        """The interaction that a script has declared, ready to be evaluated."""
        raise NotImplementedError


_S = TypeVar("_S", bound=type[Style])
_STYLES: dict[tuple[str, str], type[Style]] = {}
_FAMILIES = ("pair", "bond", "angle", "dihedral", "improper", "compute")
#: A package names the modules that register its styles in this group of entry points.
ENTRY_POINTS = "lammps_ext.styles"


def register(name: str) -> Callable[[_S], _S]:
    """A class decorator that makes a style known under its LAMMPS name."""

    def decorate(cls: _S) -> _S:
        if not (isinstance(cls, type) and issubclass(cls, Style)):
            raise InputError(f"{cls!r} must derive from a style, such as bond.BondStyle or pair.TwoBody")
        cls.name = name
        if (cls.kind, name) not in _STYLES or not cls.__module__.startswith("lammps_ext."):  # a user's own wins
            _STYLES[cls.kind, name] = cls
        return cls

    return decorate


@cache
def _load_families() -> None:
    for family in _FAMILIES:
        import_module(f"lammps_ext.styles.{family}")
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINTS):
        try:
            point.load()
        except Exception as error:
            warnings.warn(f"the styles of {point.value} cannot be loaded: {error!r}", LammpsWarning, stacklevel=1)


def registered_styles() -> dict[tuple[str, str], type[Style]]:
    """Every style that has a wrapper, by kind and name."""
    _load_families()
    return dict(_STYLES)


def plain_name(name: str) -> str:
    """A style's name without its accelerator suffix."""
    stem, _, suffix = name.rpartition("/")
    return stem if suffix in ("omp", "opt", "gpu", "intel", "kk") else name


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
