"""fix temp/rescale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.rescaling import Rescaling, parse_targets, target_words, valid_targets
from lammps_ext.styles.fix.words import Value, split_words
from lammps_ext.styles.view import View


@register("temp/rescale")
@dataclass(frozen=True)
class TempRescale(Fix):
    """Scales v so that T becomes T + fraction (T_0 - T), if T is further than a window from T_0

    It moves no atom: add an integrator.

    Parameters
    ----------
    temperature
        T_0, in temperature units, or "v_NAME" for a variable.
    every
        It acts on the steps that are multiples of this. The default is 1.
    window
        In temperature units. The default is 0.
    fraction
        The default of 1 gives exactly T_0.
    stop
        The end of a ramp of T_0 over the run. By default there is no ramp.

    Examples
    --------
    >>> TempRescale(300, every=10, window=5).commands()
    ['fix temp all temp/rescale 10 300.0 300.0 5.0 1.0']
    """

    modifiable: ClassVar[tuple[str, ...]] = ("energy", "temp")

    temperature: Value
    every: int = 1
    window: float = 0.0
    fraction: float = 1.0
    stop: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, every=whole("every", self.every, 1), **valid_targets(self.temperature, self.stop))
        settle(self, window=real("window", self.window, 0), fraction=real("fraction", self.fraction, 0))

    def words(self) -> tuple[Word, ...]:
        return self.every, *target_words(self.temperature, self.stop), self.window, self.fraction

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (every, start, stop, window, fraction), _ = split_words(cls.name, words, 5)
        temperature, last = parse_targets(start, stop)
        return cls(temperature, to_int(every), to_float(window), to_float(fraction), last, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Reset(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.5), cls(0.5, every=2, window=0.02, fraction=0.5, stop=2.0, group="some")]


class _Reset(Rescaling):
    def __init__(self, fix: TempRescale, view: View) -> None:
        super().__init__(fix, view, fix.every, fix.temperature, fix.stop)
        self.fix = fix
        self.untried = "the temperature was within its window in each step that was observed"

    def aim(self, now: float, target: float, dt: float) -> float:
        if abs(target - now) <= self.fix.window:
            return now
        self.untried = ""
        return now + self.fix.fraction * (target - now)
