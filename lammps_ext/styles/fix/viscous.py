"""fix viscous."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View


@register("viscous")
@dataclass(frozen=True)
class Viscous(Fix):
    """A drag, F = -gamma v

    Parameters
    ----------
    gamma
        In force per velocity.
    scale
        A factor on `gamma` for some atom types, as in ``{2: 0.5}``.
    """

    gamma: float
    scale: Mapping[int, float] | Sequence[tuple[int, float]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        factors = [(whole("an atom type", kind, 1), real("scale", ratio)) for kind, ratio in dict(self.scale).items()]
        settle(self, gamma=real("gamma", self.gamma), scale=tuple(factors))

    def words(self) -> tuple[Word, ...]:
        return self.gamma, *(word for entry in dict(self.scale).items() for word in ("scale", *entry))

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (gamma,), _ = split_words(cls.name, words, 1, {"scale": 2})
        try:
            scale = {to_int(words[k + 1]): to_float(words[k + 2]) for k in range(1, len(words), 3)}
        except InputError:
            raise NotModelledError("scale with a type label is not modelled") from None
        return cls(to_float(gamma), scale, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Drag(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(0.7, {2: 0.5}, group="some")]


class _Drag(Action):
    minimizes = True

    def __init__(self, fix: Viscous) -> None:
        super().__init__(fix.group)
        self.fix = fix

    def add_force(self, state: State) -> None:
        gammas = np.where(state.group(self.group), self.fix.gamma, 0)
        for atom_type, factor in dict(self.fix.scale).items():
            gammas[state.types == atom_type] *= factor
        state.forces -= gammas[:, None] * state.velocities
