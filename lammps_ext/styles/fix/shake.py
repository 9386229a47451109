"""fix shake and fix rattle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Self

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.command import Word, identifier, is_integer, is_plain
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.constraining import Rattling, Shaking
from lammps_ext.styles.fix.held_distances import HeldDistances
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import View

_LISTS = {"b": "bonds", "a": "angles", "t": "types", "m": "masses"}
_KEYWORDS = {"mol": 1, "kbond": 1}


@register("shake")
@dataclass(frozen=True)
class Shake(Fix):
    """Holds bonds and angles at their equilibrium, by forces along them that make |r_ij(t + dt)| = d_ij

    Define it after the fixes that add forces, and before a barostat.

    Parameters
    ----------
    bonds
        The types or type labels of the bonds to hold.
    angles
        Those of the angles to hold, in clusters of three atoms whose two bonds are held.
    types, masses
        The bonds of atoms that have these types, or these masses to within 0.1 mass units, are held too.
    tolerance
        The relative accuracy of the lengths. Default: 1e-6.
    iterations
        The most that one step may take. Default: 100.
    statistics
        The steps between reports in the log. Default: 0, for none.
    molecule
        The ID of the template of molecules that are added during a run. Default: none.
    kbond
        The constant of the springs that stand in during a minimization, in energy per distance squared.
        Default: 1e9 times Boltzmann's constant.

    Examples
    --------
    >>> Shake(bonds=[1], angles=[1]).commands()
    ['fix shake all shake 1e-06 100 0 b 1 a 1']
    """

    bonds: Sequence[int | str] = ()
    angles: Sequence[int | str] = ()
    _: KW_ONLY
    types: Sequence[int | str] = ()
    masses: Sequence[float] = ()
    tolerance: float = 1e-6
    iterations: int = 100
    statistics: int = 0
    molecule: str = ""
    kbond: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in _LISTS.values():
            if isinstance(values := getattr(self, name), str | int | float):
                raise InputError(f"{name} must be a list, such as [{values!r}]")
        settle(
            self,
            **{name: tuple(_type(name, one) for one in getattr(self, name)) for name in ("bonds", "angles", "types")},
            masses=tuple(real("a mass", mass, 0, strict=True) for mass in self.masses),
            tolerance=real("tolerance", self.tolerance, 0),
            iterations=whole("iterations", self.iterations, 1),
            statistics=whole("statistics", self.statistics, 0),
            molecule=self.molecule and identifier("the molecule template", self.molecule),
            kbond=None if self.kbond is None else real("kbond", self.kbond, 0),
        )
        if not (self.bonds or self.types or self.masses):
            raise InputError(f"fix {self.name} holds nothing without bonds, types or masses")

    def words(self) -> tuple[Word, ...]:
        words: list[Word] = [self.tolerance, self.iterations, self.statistics]
        for letter, name in _LISTS.items():
            if values := getattr(self, name):
                words += [letter, *values]
        if self.molecule:
            words += ["mol", self.molecule]
        if self.kbond is not None:
            words += ["kbond", self.kbond]
        return tuple(words)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        count = next((k for k, word in enumerate(words) if word in (*_KEYWORDS, "store")), len(words))
        (tolerance, iterations, statistics, *chosen), options = split_words(cls.name, words, max(count, 4), _KEYWORDS)
        if chosen[0] not in _LISTS:
            raise InputError(f"fix {cls.name} expects b, a, t or m, not {chosen[0]!r}")
        lists: dict[str, list[str]] = {letter: [] for letter in _LISTS}
        for word in chosen:
            if word in lists:
                current = lists[word]
            else:
                current.append(word)
        return cls(
            lists["b"],
            lists["a"],
            types=lists["t"],
            masses=[to_float(word) for word in lists["m"]],
            tolerance=to_float(tolerance),
            iterations=to_int(iterations),
            statistics=to_int(statistics),
            molecule=options.get("mol", [""])[0],
            kbond=to_float(options["kbond"][0]) if "kbond" in options else None,
            id=id,
            group=group,
        )

    def action(self, view: View) -> Action:
        return Shaking(self.group, HeldDistances.of(view, view.script.fixes[self.id]), self.tolerance)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls([1], [1]), cls(types=[2, "HW"], masses=[1.008], molecule="water", kbond=500)]


@register("rattle")
@dataclass(frozen=True)
class Rattle(Shake):
    """Holds bonds and angles as `Shake` does, and takes away the velocities along them: v_ij . r_ij = 0

    It has the arguments of `Shake`. Define it after the integrator too.
    """

    def action(self, view: View) -> Action:
        fixes = list(view.script.fixes.values())
        for later in fixes[list(view.script.fixes).index(self.id) + 1 :]:
            if has_trait("fix", later.style, Trait.INTEGRATES):
                raise NotModelledError(f"it is defined before the integrator {later.id}, against the manual's advice")
        return Rattling(self.group, HeldDistances.of(view, view.script.fixes[self.id]), self.tolerance)


def _type(name: str, value: int | str) -> int | str:
    if not isinstance(value, str) or is_integer(value):
        return whole(f"each of {name}", int(value) if isinstance(value, str) else value, 1)
    if not is_plain(value) or value in (*_LISTS, *_KEYWORDS):
        raise InputError(f"{value!r} cannot be a type label in {name}")
    return value
