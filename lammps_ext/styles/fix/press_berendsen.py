"""fix press/berendsen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.fix.thermometer import Thermometer
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View

_COUPLINGS = ("none", "xyz", "xy", "yz", "xz")
_VIRIAL = Reading("virial")
#: The pressures at the start and the end of a run, and the damping time.
Target = tuple[float, float, float]


@register("press/berendsen")
@dataclass(frozen=True)
class PressBerendsen(Fix):
    """Berendsen's barostat: each step scales a side by (1 - (P_0 - P) dt / (tau K))^(1/3)

    It is no integrator: add one. See Berendsen et al., J. Chem. Phys. 81, 3684 (1984).

    Parameters
    ----------
    x, y, z
        For each side that may change: P_0 at the start and the end of the run in pressure units, and tau in time
        units. `PressBerendsen.iso` gives all sides the same.
    couple
        The sides that go by their mean pressure: "none", which is the default, "xyz", "xy", "yz" or "xz".
    modulus
        K, the bulk modulus, in pressure units. The default is LAMMPS's 10, which suits a liquid in lj units only.
    dilate
        Whose positions are scaled: "all", which is the default, or "partial" for the fix's group.

    Examples
    --------
    >>> PressBerendsen(z=(1, 1, 1000), modulus=2e4).commands()
    ['fix press all press/berendsen z 1.0 1.0 1000.0 couple none modulus 20000.0 dilate all']
    """

    modifiable: ClassVar[tuple[str, ...]] = ("temp",)

    x: Target | None = None
    y: Target | None = None
    z: Target | None = None
    couple: str = "none"
    modulus: float = 10.0
    dilate: str = "all"

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, **{axis: _valid_target(axis, target) for axis, target in self.targets.items()})
        settle(self, modulus=real("modulus", self.modulus, 0, strict=True))
        if not self.targets:
            raise InputError("fix press/berendsen needs a pressure for x, y or z")
        if self.couple not in _COUPLINGS:
            raise InputError(f"couple must be one of {', '.join(_COUPLINGS)}, not {self.couple!r}")
        coupled = "xy" if self.couple == "xyz" and not self.z else self.couple  # z is ignored in two dimensions
        if coupled != "none" and {self.targets.get(axis) for axis in coupled} != {self.targets.get(coupled[0], ())}:
            raise InputError(f"the coupled sides {self.couple} need the same pressures and damping")
        if self.dilate not in ("all", "partial"):
            raise InputError(f"dilate must be all or partial, not {self.dilate!r}")

    @classmethod
    def iso(cls, pressure: float, damping: float, modulus: float = 10.0, id: str = "") -> Self:
        """A barostat that scales all three sides alike."""
        target = (pressure, pressure, damping)
        return cls(target, target, target, "xyz", modulus, id=id)

    @property
    def targets(self) -> dict[str, Target]:
        """Those of the sides that may change."""
        return {
            axis: target for axis, target in zip("xyz", (self.x, self.y, self.z), strict=True) if target is not None
        }

    def words(self) -> tuple[Word, ...]:
        sides: list[Word] = [word for axis, target in self.targets.items() for word in (axis, *target)]
        return *sides, "couple", self.couple, "modulus", self.modulus, "dilate", self.dilate

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        sizes = dict.fromkeys(("iso", "aniso", "x", "y", "z"), 3) | {"couple": 1, "modulus": 1, "dilate": 1}
        _, options = split_words(cls.name, words, 0, sizes)
        targets: dict[str, Target] = {}
        couple = "none"
        for place, keyword in enumerate(words):  # a later keyword overrules an earlier one
            if sizes.get(keyword) == 3:
                start, stop, damping = map(to_float, words[place + 1 : place + 4])
                targets |= dict.fromkeys("xyz" if "iso" in keyword else keyword, (start, stop, damping))
                couple = {"iso": "xyz", "aniso": "none"}.get(keyword, couple)
            elif keyword == "couple":
                couple = words[place + 1]
        (modulus,), (dilate,) = options.get("modulus", ["10"]), options.get("dilate", ["all"])
        x, y, z = map(targets.get, "xyz")
        return cls(x, y, z, couple, to_float(modulus), dilate, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Dilation(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        ramp = (1.0, 3.0, 0.5)
        return [cls.iso(2.0, 0.5), cls(ramp, (0.5, 0.5, 2.0), ramp, "xz", 20.0, "partial", group="some")]


def _valid_target(axis: str, target: Target) -> Target:
    if np.shape(target) != (3,):
        raise InputError(f"{axis} needs the first pressure, the last pressure and the damping, not {target!r}")
    start, stop, damping = target
    return (
        real(f"the pressure of {axis}", start),
        real(f"the pressure of {axis}", stop),
        real("damping", damping, 0, True),
    )


class _Dilation(Action):
    moves = True

    def __init__(self, fix: PressBerendsen, view: View) -> None:
        super().__init__(fix.group if fix.dilate == "partial" else "all")
        styles = view.script.style_names("fix")
        if any(style.startswith("rigid") for style in styles):
            raise NotModelledError("the virial of rigid bodies is not complete when it is observed")
        has_tail = any("tail" in words for words in view.script.forces["pair"].modifiers)
        if has_tail and "deform" in styles:
            raise NotModelledError("the tail correction in a box that fix deform changes too is not modelled")
        self.fix, self._thermometer = fix, Thermometer(view, fix.id, "all")
        self.readings, self.changes_box = [_VIRIAL], True
        self._observed_volume = 0.0

    def acts(self, start: State, end: State) -> bool:
        return start.moment != "setup"

    def depends_on(self, state: State) -> Bools:
        return self._thermometer.members(state)

    def resume(self, state: State) -> None:
        self._observed_volume = state.box.volume

    def end_of_step(self, state: State) -> None:
        box, pressures, factors = state.box, self._pressures(state), np.ones(3)
        for k, axis in enumerate("xyz"[: box.dimension]):
            if axis in self.fix.targets:
                start, stop, damping = self.fix.targets[axis]
                factors[k] -= state.dt / damping * (state.ramped(start, stop) - pressures[k]) / self.fix.modulus
        if not (factors > 0).all():
            raise NotModelledError("the pressure is so far from its target that the box would vanish")
        factors, centre, members = np.cbrt(factors), np.add(box.lo, box.hi) / 2, state.group(self.group)
        state.positions[members] = centre + (state.positions[members] - centre) * factors
        half = box.lengths * factors / 2
        state.box = replace(box, lo=tuple(centre - half), hi=tuple(centre + half))

    def _pressures(self, state: State) -> Floats:
        """What each side goes by."""
        kinetic = self._thermometer.tensor(state)[:3] * state.constants.pressure
        pressures = (kinetic + np.asarray(state.read(_VIRIAL))[:3] * self._observed_volume) / state.box.volume
        if coupled := [k for k in range(state.box.dimension) if "xyz"[k] in self.fix.couple]:
            pressures[coupled] = pressures[coupled].mean()
        return np.asarray(pressures)
