"""fix momentum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_int
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.every import EveryNthStep
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View

#: A group is linear or not if its least moment of inertia, over its greatest, is below or above this range.
_NEARLY_LINEAR = (1e-12, 1e-5)


@register("momentum")
@dataclass(frozen=True)
class Momentum(Fix):
    """Stops the drift and the rotation of a group: v -= v_cm + omega x (r - r_cm)

    Parameters
    ----------
    every
        It acts on the steps that are multiples of this. The default is 1.
    linear
        The axes along which the drift is removed. The default is "xyz", and "" is none.
    angular
        Whether the rotation about the centre of mass is removed. The default is False.
    rescale
        Whether the velocities are then scaled back to the kinetic energy that they had. The default is False.

    Examples
    --------
    >>> Momentum(100, linear="xy", angular=True).commands()
    ['fix momentum all momentum 100 linear 1 1 0 angular']
    """

    every: int = 1
    linear: str = "xyz"
    angular: bool = False
    rescale: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.linear, str) or set(self.linear) - set("xyz"):
            raise InputError(f"linear must name axes, as in 'xy', not {self.linear!r}")
        if not (self.linear or self.angular):
            raise InputError("fix momentum needs an axis in linear, or angular")
        settle(self, every=whole("every", self.every, 1), linear="".join(sorted(set(self.linear))))

    def words(self) -> tuple[Word, ...]:
        switches = [name for name in ("angular", "rescale") if getattr(self, name)]
        return self.every, "linear", *(int(axis in self.linear) for axis in "xyz"), *switches

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (every,), options = split_words(cls.name, words, 1, {"linear": 3, "angular": 0, "rescale": 0})
        linear = "".join(axis for axis, word in zip("xyz", options.get("linear", "000"), strict=True) if to_int(word))
        return cls(to_int(every), linear, "angular" in options, "rescale" in options, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Halt(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some"), cls(2, "xz", angular=True, rescale=True, group="some"), cls(3, "", angular=True)]


class _Halt(EveryNthStep):
    def __init__(self, fix: Momentum) -> None:
        super().__init__(fix.group, fix.every)
        self.fix = fix

    def depends_on(self, state: State) -> Bools:
        return state.group(self.group)

    def end_of_step(self, state: State) -> None:
        members = state.group(self.group)
        masses, velocities = state.masses[members], state.velocities[members]
        weights = masses / masses.sum()
        energy_before = weights @ (velocities**2).sum(axis=1)
        velocities -= weights @ velocities * [axis in self.fix.linear for axis in "xyz"]
        if self.fix.angular:
            positions = state.unwrapped[members]
            velocities -= _rotation(weights, positions - weights @ positions, velocities)
        if self.fix.rescale and (energy := weights @ (velocities**2).sum(axis=1)):
            velocities *= np.sqrt(energy_before / energy)
        state.velocities[members] = velocities


def _rotation(masses: Floats, arms: Floats, velocities: Floats) -> Floats:
    """The velocities of the rigid rotation that has the same angular momentum."""
    spread = (masses * arms.T) @ arms
    inertia = np.trace(spread) * np.eye(3) - spread
    least, _, greatest = np.linalg.eigvalsh(inertia)
    if _NEARLY_LINEAR[0] * greatest < least < _NEARLY_LINEAR[1] * greatest:
        raise NotModelledError("the group is so nearly linear that its rotation is in doubt")
    omega = np.linalg.pinv(inertia, _NEARLY_LINEAR[0]) @ (masses @ np.cross(arms, velocities))
    return np.asarray(np.cross(omega, arms))
