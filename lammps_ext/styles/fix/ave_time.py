"""fix ave/time."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.averaging import (
    FILE_KEYWORDS,
    Averaging,
    AveragingFix,
    SampledAtoms,
    ave_words,
    read_ave,
    valid_ave,
    with_sizes,
)
from lammps_ext.styles.view import View


@register("ave/time")
@dataclass(frozen=True)
class AveTime(AveragingFix):
    """The mean of global values over time

    Parameters
    ----------
    every, repeat, frequency
        Every `frequency` steps it gives the mean of `repeat` samples, taken `every` steps apart.
    values
        Such as ``["c_thermo_temp", "c_thermo_press[*]", "v_length"]``.
    mode
        Whether each value is a "scalar" (the default) or a "vector".
    ave
        "one" (the default) gives each mean as it is, "running" the mean of all so far, and a number that of so many.
    start
        The first step that may have an output. The default is 0.
    off
        The values, counted from 1, whose latest sample is given in place of a mean.
    file
        Where the outputs are written, if anywhere.
    """

    sampler = "ave/time"

    mode: str = "scalar"
    ave: str | int = "one"
    start: int = 0
    off: Sequence[int] = ()
    file: PathLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mode not in ("scalar", "vector"):
            raise InputError(f"mode must be 'scalar' or 'vector', not {self.mode!r}")
        settle(self, ave=valid_ave(self.ave), start=whole("start", self.start, 0))
        settle(self, off=tuple(whole("off", k, 1) for k in self.off), file=self.file and os.fspath(self.file))

    def words(self) -> tuple[Word, ...]:
        keywords = "mode", self.mode, *ave_words(self.ave), "start", self.start
        off = [word for k in self.off for word in ("off", k)]
        file = ("file", os.fspath(self.file)) if self.file else ()
        return self.every, self.repeat, self.frequency, *self.values, *keywords, *off, *file

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        keywords = {"mode": 1, "ave": 1, "window": 1, "start": 1, "off": 1, **FILE_KEYWORDS}
        common, options = cls.read_words(words, keywords)
        off = [to_int(value) for keyword, value in pairwise(words) if keyword == "off" and value.isdigit()]
        mode, start = options.get("mode", ["scalar"])[0], to_int(options.get("start", ["0"])[0])
        file = options["file"][0] if "file" in options else None
        return cls(*common, mode, read_ave(options), start, off, file, id=id, group=group)

    def action(self, view: View) -> Action:
        return _TimeMean(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1, 2, 2, ["c_thermo_temp", "c_thermo_press[*]"], ave=2, start=2, off=[1])]


class _TimeMean(Averaging):
    per_atom = False

    def __init__(self, fix: AveTime) -> None:
        super().__init__(fix, fix.values, fix.ave, fix.start)
        self.sampler_keywords = "mode", fix.mode
        self._is_scalar, self._off = fix.mode == "scalar", [k - 1 for k in fix.off]
        self._total: Floats | None = None
        self._latest = np.zeros(0)

    def plan(self, first: int, last: int, defined: int | None) -> None:
        super().plan(first, last, defined)
        frequency = self.fix.frequency
        if defined is None or self.fix.repeat > 1 or self.window == 1:
            return
        if defined % frequency == 0 and defined < self.start <= defined + frequency:
            self.cause = f"LAMMPS also counts step {defined}, on which the fix was defined, in spite of `start`"

    def table(self, output: Any) -> Floats:
        return np.asarray(output, float).reshape(1, -1) if self._is_scalar else super().table(output)

    def rows(self, count: int) -> tuple[str, Ints] | None:
        return None if self._is_scalar else super().rows(count)

    def add(self, sample: Floats, atoms: SampledAtoms | None) -> None:
        self._latest = with_sizes(sample)
        if self._total is not None and self._total.shape != self._latest.shape:
            raise NotModelledError("the length of its inputs has changed")
        self._total = self._latest if self._total is None else self._total + self._latest

    def mean(self, output: Floats) -> Floats:
        assert self._total is not None
        total, self._total = self._total, None
        return total / self.fix.repeat

    def amend(self, combined: Floats) -> None:
        combined[..., self._off] = self._latest[..., self._off]
