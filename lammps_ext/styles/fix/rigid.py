"""fix rigid, rigid/nve and rigid/nvt, and their /small variants."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Word, identifier, type_range
from lammps_ext.styles.base import flag, real, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.bodies import Bodies
from lammps_ext.styles.fix.rigid_action import RigidMotion
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View

#: A body's number or a range such as "2*4", and whether the x, y and z components act.
Switch = tuple[int | str, bool, bool, bool]

_KEYWORDS = {"force": 4, "torque": 4, "langevin": 4, "reinit": 1}
_BATH_KEYWORDS = {"temp": 3, "tparam": 3}
#: The words of a formula whose value stays as it was when the fix read it.
_LASTING = {"id", "mol", "type", "floor", "ceil", "round"}


@register("rigid")
@dataclass(frozen=True)
class Rigid(Fix):
    """Rigid bodies, dP/dt = sum of F and dL/dt = sum of r x F, turned by Richardson's iteration

    Parameters
    ----------
    bodies
        "molecule" (the default), "single", a list of groups, or "i_NAME" or "v_NAME" for a number that each atom has.
    force, torque
        Which components act, as in ``[("*", True, True, False)]``. By default all do.
    langevin
        A bath: the first and last temperature, the damping time in time units, and a seed. By default there is none.
    reinit
        Whether each run builds the bodies anew from their atoms. The default is True.

    Examples
    --------
    >>> Rigid(["left", "right"], torque=[(2, False, False, True)]).commands()
    ['fix rigid all rigid group 2 left right torque 2 off off on reinit yes']
    """

    needs_definition_state: ClassVar[bool] = True
    modifiable: ClassVar[tuple[str, ...]] = (*Fix.modifiable, "bodyforces")

    bodies: str | Sequence[str] = "molecule"
    force: Sequence[Switch] = field(default=(), kw_only=True)
    torque: Sequence[Switch] = field(default=(), kw_only=True)
    langevin: tuple[float, float, float, int] | None = field(default=None, kw_only=True)
    reinit: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.bodies, str) and self.bodies:
            settle(self, bodies=tuple(identifier("the name of a group", name) for name in self.bodies))
        elif not re.fullmatch(r"molecule|single|[iv]_\w+", str(self.bodies)):
            raise InputError(f"bodies must be 'molecule', 'single', groups, 'i_NAME' or 'v_NAME', not {self.bodies!r}")
        settle(self, force=_switches("force", self.force), torque=_switches("torque", self.torque))
        is_numbered = isinstance(self.bodies, str) and self.bodies != "single"
        if self.name.endswith("/small") and (self.force or self.torque or not is_numbered):
            raise InputError(f"fix {self.name} takes no 'single', no groups, and neither force nor torque")
        if self.langevin is not None:
            if len(self.langevin) != 4:
                raise InputError(f"langevin needs two temperatures, a damping time and a seed, not {self.langevin!r}")
            start, stop, damping, seed = self.langevin
            temperatures = real("a temperature", start, 0), real("a temperature", stop, 0)
            settle(self, langevin=(*temperatures, real("damping", damping, 0, strict=True), whole("seed", seed, 1)))

    def words(self) -> tuple[Word, ...]:
        words: list[Word]
        if isinstance(self.bodies, str):
            words = [self.bodies] if self.bodies in ("molecule", "single") else ["custom", self.bodies]
        else:
            words = ["group", len(self.bodies), *self.bodies]
        for keyword, switches in (("force", self.force), ("torque", self.torque)):
            for chosen, *components in switches:
                words += [keyword, chosen, *("on" if acts else "off" for acts in components)]
        if self.langevin:
            words += ["langevin", *self.langevin]
        return *words, "reinit", "yes" if self.reinit else "no"

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        arguments, _ = _read(cls.name, words, _KEYWORDS)
        return cls(**arguments, id=id, group=group)

    def action(self, view: View) -> Action:
        dimension, numbers = view.setting("dimension"), self._numbers(view)
        count = len(self.bodies) if isinstance(self.bodies, tuple) else int(numbers.max(initial=0))
        bodies = Bodies(numbers)
        free = np.ones((2, count + 1, 3), bool)
        for components, switches in zip(free, (self.force, self.torque), strict=True):
            for chosen, *acts in switches:
                components[type_range(chosen, count)] = acts
        if dimension == 2:
            free[0, :, 2] = free[1, :, :2] = False
        return RigidMotion(
            view,
            self.group,
            bodies,
            free[:, bodies.numbers],
            midpoint="/nv" not in self.name,
            early=view.script.fixes[self.id].modified("bodyforces") == "early",
            reinit=self.reinit,
            bath=self._bath(),
        )

    def _bath(self) -> str:
        return "Langevin bath" if self.langevin else ""

    def _numbers(self, view: View) -> Ints:
        """The body of each atom, from 1, or 0. LAMMPS settles that when the fix is defined."""
        sources = [self.bodies] if isinstance(self.bodies, str) else self.bodies
        if str(self.bodies).startswith("v_"):
            sources = [*sources, *re.findall(r"gmask\((\w+)", " ".join(view.script.variables.get(sources[0][2:], ())))]
        if changed := view.script.fixes[self.id].redefined & {self.group, *sources}:
            raise NotModelledError(f"{min(changed)} has changed since the fix found its bodies")
        atoms, then, inside = view.atoms, view.when_defined("fix", self.id), view.group(self.group)
        if not np.isin(atoms.ids[inside], then.ids).all():
            raise NotModelledError("its group has new atoms since the fix found its bodies")
        rows = then.index(atoms.ids[inside])
        labels = [(atoms.molecules, then.molecules)]
        if str(self.bodies).startswith("v_") or len(atoms) != len(then):
            labels.append((atoms.types, then.types))
        for now, earlier in labels:
            if now is not None and earlier is not None and not np.array_equal(now[inside], earlier[rows]):
                raise NotModelledError("its atoms have been renumbered since the fix found its bodies")
        numbers = np.zeros(len(atoms), np.int64)
        if not isinstance(self.bodies, str):
            for number, name in enumerate(self.bodies, 1):
                numbers[inside & view.group(name)] = number
        elif self.bodies == "single":
            numbers[inside] = 1
        else:
            numbers[inside] = 1 + np.unique(_labels(view, self.bodies)[inside], return_inverse=True)[1]
        return numbers

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(), cls("i_body", langevin=(1.0, 2.0, 0.5, 7), reinit=False)]


@register("rigid/small")
@dataclass(frozen=True)
class RigidSmall(Rigid):
    """Many small rigid bodies, turned by Richardson's iteration

    The arguments are those of `Rigid`, without "single", groups, `force` and `torque`.
    """


@register("rigid/nve")
@dataclass(frozen=True)
class RigidNve(Rigid):
    """Rigid bodies, turned by the symplectic splitting of Miller et al.

    The arguments are those of `Rigid`.
    """


@register("rigid/nve/small")
@dataclass(frozen=True)
class RigidNveSmall(Rigid):
    """Many small rigid bodies, turned by the symplectic splitting of Miller et al.

    The arguments are those of `RigidSmall`.
    """


@register("rigid/nvt")
@dataclass(frozen=True, kw_only=True)
class RigidNvt(Rigid):
    """Rigid bodies with Nose-Hoover chains, whose effect on the momenta is not compared

    Parameters
    ----------
    temperature
        In temperature units: one, or the first and the last of a run.
    damping
        In time units.
    chain
        The length of the chains, their iterations and their order. The default is (10, 1, 3).

    The other arguments are those of `Rigid`.
    """

    temperature: float | tuple[float, float]
    damping: float
    chain: tuple[int, int, int] = (10, 1, 3)

    def __post_init__(self) -> None:
        super().__post_init__()
        ends = self.temperature if isinstance(self.temperature, tuple | list) else (self.temperature,) * 2
        if len(ends) != 2 or len(self.chain) != 3 or self.chain[2] not in (3, 5) or self.langevin:
            raise InputError(f"fix {self.name} takes one or two temperatures, a chain of order 3 or 5, and no langevin")
        settle(
            self,
            temperature=tuple(real("temperature", value, 0, strict=True) for value in ends),
            damping=real("damping", self.damping, 0, strict=True),
            chain=tuple(whole("chain", value, 1) for value in self.chain),
        )

    def words(self) -> tuple[Word, ...]:
        assert isinstance(self.temperature, tuple)
        return *super().words(), "temp", *self.temperature, self.damping, "tparam", *self.chain

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        arguments, options = _read(cls.name, words, _KEYWORDS | _BATH_KEYWORDS)
        if "temp" not in options:
            raise InputError(f"fix {cls.name} needs the keyword temp")
        start, stop, damping = map(to_float, options["temp"])
        if "tparam" in options:
            arguments["chain"] = tuple(map(to_int, options["tparam"]))
        return cls(**arguments, temperature=(start, stop), damping=damping, id=id, group=group)

    def _bath(self) -> str:
        return "Nose-Hoover thermostat"

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(temperature=(1.0, 1.5), damping=0.5)]


@register("rigid/nvt/small")
@dataclass(frozen=True, kw_only=True)
class RigidNvtSmall(RigidNvt):
    """Many small rigid bodies with Nose-Hoover chains, whose effect on the momenta is not compared

    The arguments are those of `RigidNvt`, without "single", groups, `force` and `torque`.
    """


def _switches(name: str, switches: Sequence[Switch]) -> tuple[tuple[Any, ...], ...]:
    for switch in switches:
        if not isinstance(switch, tuple | list) or len(switch) != 4:
            raise InputError(f"each entry of {name} needs a body and three flags, not {switch!r}")
        type_range(switch[0], None)
    return tuple((str(chosen), *(flag(name, acts) for acts in components)) for chosen, *components in switches)


def _read(
    style: str, words: Sequence[str], keywords: dict[str, int]
) -> tuple[dict[str, Any], dict[str, Sequence[str]]]:
    """The arguments of `Rigid`, and the values of all keywords."""
    kind = words[0] if words else ""
    count = 2 + to_int(words[1]) if kind == "group" and len(words) > 1 else 2 if kind == "custom" else 1
    leading, options = split_words(style, words, count, keywords)
    arguments: dict[str, Any] = {"bodies": leading[2:] if kind == "group" else leading[-1]}
    for keyword in ("force", "torque"):  # these add up
        places = [place for place in range(count, len(words)) if words[place] == keyword]
        arguments[keyword] = [tuple(words[place + 1 : place + 5]) for place in places]
    if "langevin" in options:
        arguments["langevin"] = tuple(map(to_float, options["langevin"]))
    if "reinit" in options:
        (arguments["reinit"],) = options["reinit"]
    return arguments, options


def _labels(view: View, source: str) -> Ints:
    """The number that each atom shares with the others of its body."""
    if not source.startswith("v_"):
        labels = view.atoms.molecules if source == "molecule" else view.per_atom(source)
        if labels is None:
            raise NotModelledError(f"the atoms have no {source}")
        return np.asarray(labels)
    style, *words = view.script.variables.get(source[2:]) or ("missing",)
    names = set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", re.sub(r"gmask\(\w+\)", "", " ".join(words))))
    if style != "atomfile" and not (style == "atom" and names <= _LASTING):
        raise NotModelledError(f"variable {source[2:]} may have changed since the fix found its bodies")
    values = view.variable(source[2:])
    if not np.array_equal(values, np.rint(values)):
        raise NotModelledError(f"the values of variable {source[2:]} are not whole numbers")
    return np.asarray(values, np.int64)
