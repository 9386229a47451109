"""fix ave/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.averaging import Averaging, AveragingFix, SampledAtoms, with_sizes
from lammps_ext.styles.view import View


@register("ave/atom")
@dataclass(frozen=True)
class AveAtom(AveragingFix):
    """The mean of each atom's values over time, and 0 outside the group

    Parameters
    ----------
    every, repeat, frequency
        Every `frequency` steps it gives the mean of `repeat` samples, taken `every` steps apart.
    values
        Components of the position, velocity and force, or per-atom values: ``["x", "vy", "fz", "c_stress[*]"]``.
    """

    attributes = ("x", "y", "z", "vx", "vy", "vz", "fx", "fy", "fz")

    def words(self) -> tuple[Word, ...]:
        return self.every, self.repeat, self.frequency, *self.values

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        common, _ = cls.read_words(words, {})
        return cls(*common, id=id, group=group)

    def action(self, view: View) -> Action:
        return _AtomMean(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1, 2, 2, ["x", "vy", "fz"], group="some")]


class _AtomMean(Averaging):
    def __init__(self, fix: AveAtom) -> None:
        super().__init__(fix, fix.values)
        self._total: Floats | None = None
        self._ids: Ints = np.zeros(0, np.int64)

    def rows(self, count: int) -> tuple[str, Ints]:
        return "atom", self._ids

    def add(self, sample: Floats, atoms: SampledAtoms | None) -> None:
        assert atoms is not None
        terms = with_sizes(np.where(atoms.members[:, None], sample, 0))
        if self._total is not None and not np.array_equal(atoms.ids, self._ids):
            raise NotModelledError("atoms came or went between its samples")
        self._ids, self._total = atoms.ids, terms if self._total is None else self._total + terms

    def mean(self, output: Floats) -> Floats:
        assert self._total is not None
        total, self._total = self._total, None
        return total / self.fix.repeat
