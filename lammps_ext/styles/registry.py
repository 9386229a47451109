"""The table through which `check` finds a style's class. `base.register` fills it."""

from __future__ import annotations

import warnings
from functools import cache
from importlib import import_module
from typing import Any

from lammps_ext.errors import LammpsWarning

#: The kinds of style. Each has a folder here, whose files register their classes as they are imported.
FAMILIES = ("pair", "bond", "angle", "dihedral", "improper", "kspace", "compute", "fix")
#: A package names the modules that register its styles in this group of entry points.
ENTRY_POINTS = "lammps_ext.styles"

_STYLES: dict[tuple[str, str], Any] = {}


def is_ours(cls: object) -> bool:
    """Whether a class is the package's own, and not a user's."""
    return cls.__module__.startswith("lammps_ext.")


def enter(kind: str, name: str, cls: type) -> None:
    """A user's own class wins over the package's, whichever comes first."""
    if (kind, name) not in _STYLES or not is_ours(cls):
        _STYLES[kind, name] = cls


@cache
def _load_entry_points() -> None:
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINTS):
        try:
            point.load()
        except Exception as error:
            warnings.warn(f"the styles of {point.value} cannot be loaded: {error!r}", LammpsWarning, stacklevel=1)


@cache
def _load_family(kind: str) -> None:
    import_module(f"lammps_ext.styles.{kind}")


def find_style(kind: str, name: str) -> Any:
    """The class of a style, whatever accelerator suffix its name has, or None."""
    if kind in FAMILIES:
        _load_family(kind)
    _load_entry_points()
    return _STYLES.get((kind, plain_name(name)))


def registered_styles() -> dict[tuple[str, str], Any]:
    """Every style that has a class, by kind and name."""
    for kind in FAMILIES:
        _load_family(kind)
    _load_entry_points()
    return dict(_STYLES)


def users_styles() -> dict[tuple[str, str], Any]:
    """The classes that a user has registered."""
    _load_entry_points()
    return {key: cls for key, cls in _STYLES.items() if not is_ours(cls)}


def plain_name(name: str) -> str:
    """A style's name without its accelerator suffix."""
    stem, _, suffix = name.rpartition("/")
    return stem if suffix in ("omp", "opt", "gpu", "intel", "kk") else name
