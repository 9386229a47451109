"""fix temp/berendsen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.rescaling import Rescaling, parse_targets, target_words, valid_targets
from lammps_ext.styles.fix.words import Value, split_words
from lammps_ext.styles.view import View


@register("temp/berendsen")
@dataclass(frozen=True)
class TempBerendsen(Fix):
    """Berendsen's thermostat: each step scales v by sqrt(1 + (T_0 / T - 1) dt / tau)

    It moves no atom: add an integrator. See Berendsen et al., J. Chem. Phys. 81, 3684 (1984).

    Parameters
    ----------
    temperature
        T_0, in temperature units, or "v_NAME" for a variable.
    damping
        tau, in time units.
    stop
        The end of a ramp of T_0 over the run. By default there is no ramp.

    Examples
    --------
    >>> TempBerendsen(300, damping=100).commands()
    ['fix temp all temp/berendsen 300.0 300.0 100.0']
    """

    modifiable: ClassVar[tuple[str, ...]] = ("energy", "temp")

    temperature: Value
    damping: float
    stop: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, damping=real("damping", self.damping, 0, strict=True))
        settle(self, **valid_targets(self.temperature, self.stop))

    def words(self) -> tuple[Word, ...]:
        return *target_words(self.temperature, self.stop), self.damping

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (start, stop, damping), _ = split_words(cls.name, words, 3)
        temperature, last = parse_targets(start, stop)
        return cls(temperature, to_float(damping), last, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Relaxation(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.5, 0.2), cls(0.5, 0.1, stop=2.0, group="some")]


class _Relaxation(Rescaling):
    def __init__(self, fix: TempBerendsen, view: View) -> None:
        super().__init__(fix, view, 1, fix.temperature, fix.stop)
        self.fix = fix

    def aim(self, now: float, target: float, dt: float) -> float:
        return now + (target - now) * dt / self.fix.damping
