"""fix nvt, npt and nph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import flag, real, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.nose_hoover_cell import PLACES, TILTS, Cell, Target
from lammps_ext.styles.fix.nose_hoover_chain import Chain
from lammps_ext.styles.fix.nose_hoover_step import Barostatted, Isenthalpic, Thermostatted
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View

#: A constant, or the values at the start and at the end of a run.
Ramp = float | tuple[float, float]

_SHORTCUTS = ("iso", "aniso", "tri")
_COMPONENTS = (*_SHORTCUTS, *PLACES)
_COUPLINGS = ("none", "xyz", "xy", "yz", "xz")
_SCALINGS = tuple(f"scale{tilt}" for tilt in TILTS)
_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(("tchain", "tloop", "pchain", "ploop", "nreset"), to_int),
    **dict.fromkeys(("drag", "ptemp"), to_float),
    **dict.fromkeys(("couple", "mtk", "dilate", "flip", *_SCALINGS), str),
}
_KEYWORDS = dict.fromkeys(_OPTIONS, 1) | dict.fromkeys(("temp", "fixedpoint", *_COMPONENTS), 3)


def _ends(name: str, value: Any, minimum: float = -np.inf) -> tuple[float, float]:
    ends = tuple(value) if isinstance(value, tuple | list) else (value, value)
    if len(ends) != 2:
        raise InputError(f"{name} must be a number or (start, stop), not {value!r}")
    return real(name, ends[0], minimum, strict=True), real(name, ends[1], minimum, strict=True)


def _default_coupling(keywords: Sequence[str]) -> str:
    return "xyz" if [word for word in keywords if word in _SHORTCUTS][-1:] == ["iso"] else "none"


@dataclass(frozen=True)
class _NoseHoover(Fix):
    modifiable: ClassVar[tuple[str, ...]] = ("energy", "temp")

    _: KW_ONLY
    drag: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, drag=real("drag", self.drag, 0))

    def words(self) -> tuple[Word, ...]:
        return "drag", self.drag

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        _, given = split_words(cls.name, words, 0, _KEYWORDS)
        in_order = sorted(given, key=lambda keyword: -list(words)[::-1].index(keyword))
        settings = {keyword: read(given[keyword][0]) for keyword, read in _OPTIONS.items() if keyword in given}
        triples = {keyword: tuple(map(to_float, given[keyword])) for keyword in in_order if keyword not in _OPTIONS}
        if "temp" in triples:
            settings.update(temperature=triples["temp"][:2], damping=triples["temp"][2])
        if components := [keyword for keyword in triples if keyword in _COMPONENTS]:
            settings["pressure"] = {keyword: triples[keyword][:2] for keyword in components}
            settings["pressure_damping"] = {keyword: triples[keyword][2] for keyword in components}
        if [keyword for keyword in in_order if keyword in ("couple", *_SHORTCUTS)][-1:] != ["couple"]:
            settings.pop("couple", None)  # a later shortcut overrules it
        settings["fixedpoint"] = triples.get("fixedpoint")
        names = {field.name for field in fields(cls)}
        for name, keyword in (("temperature", "temp"), ("pressure", "iso, aniso, tri, x, y, z, xy, xz or yz")):
            if (name in names) != (name in settings):
                raise InputError(f"fix {cls.name} {'needs' if name in names else 'cannot have'} the keyword {keyword}")
        return cls(**{name: value for name, value in settings.items() if name in names}, id=id, group=group)


@dataclass(frozen=True)
class _Thermostat(_NoseHoover):
    temperature: Ramp
    damping: float
    _: KW_ONLY
    tchain: int = 3
    tloop: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, temperature=self._ramp, damping=real("damping", self.damping, 0, strict=True))
        settle(self, tchain=whole("tchain", self.tchain, 1), tloop=whole("tloop", self.tloop, 1))

    @property
    def _ramp(self) -> tuple[float, float]:
        return _ends("temperature", self.temperature, 0)

    def words(self) -> tuple[Word, ...]:
        return "temp", *self._ramp, self.damping, "tchain", self.tchain, "tloop", self.tloop, *super().words()

    def _chain(self) -> Chain:
        return Chain(self.tchain, self.damping, self.tloop, self.drag, 0)


@dataclass(frozen=True)
class _Barostat(_NoseHoover):
    needs_definition_state: ClassVar[bool] = True
    modifiable: ClassVar[tuple[str, ...]] = ("energy", "temp", "press")

    pressure: Ramp | Mapping[str, Ramp] | tuple[tuple[str, Ramp], ...]
    pressure_damping: float | Mapping[str, float] | tuple[tuple[str, float], ...]
    _: KW_ONLY
    couple: str | None = None
    pchain: int = 3
    ploop: int = 1
    mtk: bool = True
    nreset: int = 0
    dilate: str = "all"
    flip: bool = True
    fixedpoint: tuple[float, ...] | None = None
    scalexy: bool | None = None
    scalexz: bool | None = None
    scaleyz: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        targets = self._targets()
        couple = self.couple or _default_coupling(list(targets))
        if couple not in _COUPLINGS:
            raise InputError(f"couple must be one of {', '.join(_COUPLINGS)}, not {couple!r}")
        if self.fixedpoint is not None:
            if np.shape(self.fixedpoint) != (3,):
                raise InputError(f"fixedpoint must be three numbers, not {self.fixedpoint!r}")
            settle(self, fixedpoint=tuple(real("fixedpoint", value) for value in self.fixedpoint))
        settle(
            self,
            pressure=tuple((name, target[:2]) for name, target in targets.items()),
            pressure_damping=tuple((name, target.damping) for name, target in targets.items()),
            couple=couple,
            pchain=whole("pchain", self.pchain, 0),
            ploop=whole("ploop", self.ploop, 1),
            nreset=whole("nreset", self.nreset, 0),
            dilate=identifier("the group to dilate", self.dilate),
            **{name: flag(name, value) for name, value in self._scalings().items()},
        )

    def _scalings(self) -> dict[str, bool]:
        return {name: getattr(self, name) for name in _SCALINGS if getattr(self, name) is not None}

    def _targets(self) -> dict[str, Target]:
        """By LAMMPS's keyword, in the order given."""
        pressures = _by_keyword(self.pressure, ["iso"])
        dampings = _by_keyword(self.pressure_damping, list(pressures))
        if not pressures or not set(pressures) <= set(_COMPONENTS):
            raise InputError(f"the keys of pressure must be among {', '.join(_COMPONENTS)}, not {list(pressures)}")
        if set(dampings) != set(pressures):
            raise InputError(f"pressure_damping needs the keys of pressure, {list(pressures)}, not {list(dampings)}")
        return {
            name: Target(*_ends("pressure", value), real("pressure_damping", dampings[name], 0, strict=True))
            for name, value in pressures.items()
        }

    def words(self) -> tuple[Word, ...]:
        words: list[Word] = [word for name, target in self._targets().items() for word in (name, *target)]
        words += ["couple", str(self.couple), "pchain", self.pchain, "ploop", self.ploop, "nreset", self.nreset]
        for name, value in {"mtk": self.mtk, "flip": self.flip, **self._scalings()}.items():
            words += [name, "yes" if value else "no"]
        if self.fixedpoint:
            words += ["fixedpoint", *self.fixedpoint]
        return *words, "dilate", self.dilate, *super().words()

    def _components(self, dimension: int) -> dict[str, Target]:
        """The targets with the shortcuts spelled out."""
        targets: dict[str, Target] = {}
        for name, target in self._targets().items():
            targets |= dict.fromkeys("xyz" if name in _SHORTCUTS else [name], target)
            if name == "tri":
                targets |= dict.fromkeys(TILTS, Target(0.0, 0.0, target.damping))
        return {name: target for name, target in targets.items() if dimension == 3 or "z" not in name}

    def _add_barostat(self, view: View, action: Barostatted) -> Action:
        _require_whole_pressure(view, self.id)
        box = view.when_defined("fix", self.id).box
        targets, scalings = self._components(box.dimension), self._scalings()
        scaled = [
            tilt
            for tilt, value in zip(TILTS, box.tilt or (0, 0, 0), strict=True)
            if tilt not in targets and scalings.get(f"scale{tilt}", value != 0 and box.periodic[PLACES[tilt][1]])
        ]
        centre = np.array(self.fixedpoint) if self.fixedpoint else np.add(box.lo, box.hi) / 2
        cell = Cell(targets, str(self.couple), self.mtk, box, centre, scaled, self.nreset > 0)
        fastest = min(target.damping for target in targets.values())
        chain = Chain(self.pchain, fastest, self.ploop, self.drag, 1 if cell.isotropic else len(targets))
        action.control(view, cell, chain, self.dilate)
        return action


def _require_whole_pressure(view: View, fix: str) -> None:
    """A pressure from `fix_modify press` must have the whole virial, and the fix's own temperature."""
    definition = view.script.fixes[fix]
    if chosen := definition.modified("press"):
        compute, temperature = view.script.computes.get(chosen), definition.modified("temp") or f"{fix}_temp"
        if compute is None or compute.style != "pressure" or compute.arguments != (temperature,):
            raise NotModelledError(f"compute {chosen} is not the whole pressure at the fix's own temperature")


def _by_keyword(value: Any, keywords: Sequence[str]) -> dict[str, Any]:
    """A mapping or its items as a dict, and anything else as the value of all `keywords`."""
    is_items = isinstance(value, tuple) and all(isinstance(item, tuple) and len(item) == 2 for item in value)
    return dict(value) if is_items or isinstance(value, Mapping) else dict.fromkeys(keywords, value)


@register("nvt")
@dataclass(frozen=True)
class Nvt(_Thermostat):
    """Constant temperature, by a Nose-Hoover chain: dv/dt = F / m - v d eta / dt

    Parameters
    ----------
    temperature
        In temperature units, or (start, stop) for a ramp over the run.
    damping
        The time in which the temperature relaxes, in time units. About 100 time steps is usual.
    tchain, tloop
        The links of the chain (default 3), and the sub-steps of its integration (default 1).
    drag
        Damps the chain's oscillation, and spoils the ensemble. Default 0.

    >>> Nvt(300, damping=100).commands()
    ['fix nvt all nvt temp 300.0 300.0 100.0 tchain 3 tloop 1 drag 0.0']
    """

    def action(self, view: View) -> Action:
        return Thermostatted(view, self.id, self.group, self.group, self._ramp, self._chain())

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.0, 0.2), cls((1.0, 1.5), 0.1, tchain=2, tloop=3, drag=0.5, group="some")]


@register("npt")
@dataclass(frozen=True)
class Npt(_Barostat, _Thermostat):
    """Constant temperature and pressure, by the equations of Shinoda, Shiga and Mikami

    Parameters
    ----------
    temperature, damping, tchain, tloop, drag
        As for `Nvt`. The temperature is that of all atoms, whatever the group.
    pressure
        In pressure units, or (start, stop): the box then keeps its shape. Or a mapping from LAMMPS's keywords iso,
        aniso, tri, x, y, z, xy, xz and yz to such values, as in ``{"z": 0.0}``.
    pressure_damping
        In time units, or a mapping with the keys of `pressure`. About 1000 time steps is usual.
    couple
        The axes that change together: "none", "xy", "yz", "xz" or "xyz". Default "xyz" for iso, and else "none".
    pchain, ploop
        The links of the barostat's own chain (default 3), and its sub-steps (default 1).
    mtk
        Whether to add the terms of Martyna, Tobias and Klein. Default True.
    nreset
        The steps after which the reference box of the strain energy is renewed. Default 0, for never.
    dilate
        The group that is scaled with the box. Default "all".
    flip
        Whether a strongly tilted box is flipped. Default True.
    fixedpoint
        The point that stays in place, in distance units. Default: the centre of the box.
    scalexy, scalexz, scaleyz
        Whether a tilt follows the length of its edge. Default: if that is periodic and the tilt has no target.

    >>> Npt(300, damping=100, pressure=1, pressure_damping=1000).couple
    'xyz'
    """

    def action(self, view: View) -> Action:
        return self._add_barostat(view, Barostatted(view, self.id, self.group, "all", self._ramp, self._chain()))

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(1.0, 0.2, 0.5, 1.0),
            cls((1.0, 1.5), 0.2, {"x": (1, 2), "z": 0.5}, {"x": 1, "z": 2}, ploop=2, drag=0.5, fixedpoint=(0, 1, 2)),
        ]


@register("nph")
@dataclass(frozen=True)
class Nph(_Barostat):
    """Constant pressure without a thermostat, by the equations of Shinoda, Shiga and Mikami

    Parameters
    ----------
    pressure, pressure_damping, couple, pchain, ploop, mtk, nreset, drag, dilate, flip, fixedpoint
        As for `Npt`, and so are `scalexy`, `scalexz` and `scaleyz`.
    ptemp
        The temperature in the barostat's mass, W = (N + 1) k T damping^2. Default: that at the start of the first run.
    """

    _: KW_ONLY
    ptemp: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ptemp is not None:
            settle(self, ptemp=real("ptemp", self.ptemp, 0, strict=True))

    def words(self) -> tuple[Word, ...]:
        return *super().words(), *(("ptemp", self.ptemp) if self.ptemp else ())

    def action(self, view: View) -> Action:
        no_chain = Chain(0, 1.0, 1, 0.0, 0)
        if self.ptemp:
            action = Barostatted(view, self.id, self.group, "all", (self.ptemp, self.ptemp), no_chain)
        else:
            action = Isenthalpic(view, self.id, self.group, "all", (0.0, 0.0), no_chain)
            # A `run 0` since the definition has then seen the same temperature, unless its compute has changed.
            then, now = view.when_defined("fix", self.id).velocities, view.atoms.velocities
            is_same = then is not None and now is not None and np.array_equal(then, now)
            action.is_first_run = is_same and not view.script.fixes[self.id].modifiers
        return self._add_barostat(view, action)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.5, 1.0), cls({"aniso": (0.5, 1.0)}, 1.0, couple="xy", ptemp=2.0, mtk=False, pchain=0)]
