"""What the fixes that average over time share: when they sample, and how one output builds on those before."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_int
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.styles.base import settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import Expected

#: The keywords that say only how a file is written, and how many values each has.
FILE_KEYWORDS = {"file": 1, "append": 1, "overwrite": 0, "format": 1, "title1": 1, "title2": 1, "title3": 1}
#: How many outputs of a run are compared, unless a window needs more.
OUTPUTS = 3
_REFERENCE = re.compile(r"[cfv]_[\w-]+(\[(\d+|\d*\*\d*)\])?")


@dataclass(frozen=True)
class AveragingFix(Fix):
    """Every `frequency` steps it gives the mean of `repeat` samples of its `values`, taken `every` steps apart."""

    #: The values that it knows by name.
    attributes: ClassVar[tuple[str, ...]] = ()
    #: The style of the fix that takes single samples beside it.
    sampler: ClassVar[str] = "ave/atom"

    every: int
    repeat: int
    frequency: int
    values: Sequence[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, **{name: whole(name, getattr(self, name), 1) for name in ("every", "repeat", "frequency")})
        if self.frequency % self.every or self.every * self.repeat > self.frequency:
            raise InputError(f"fix {self.name}: frequency must be a multiple of every, and at least every * repeat")
        settle(self, values=tuple(self.values.split() if isinstance(self.values, str) else self.values))
        if not self.values:
            raise InputError(f"fix {self.name} needs a value to average")
        for value in self.values:
            if not self.is_value(value):
                known = ", ".join((*self.attributes, "c_ID", "f_ID", "v_NAME"))
                raise InputError(f"fix {self.name} cannot average {value!r}: it takes {known}")

    @classmethod
    def is_value(cls, word: object) -> bool:
        return isinstance(word, str) and (word in cls.attributes or bool(_REFERENCE.fullmatch(word)))

    @classmethod
    def read_words(
        cls, words: Sequence[str], keywords: Mapping[str, int]
    ) -> tuple[tuple[int, int, int, Sequence[str]], dict[str, Sequence[str]]]:
        """The four common arguments, and the keywords. "ave window M" comes back as the keyword "window"."""
        end = next((k for k in range(3, len(words)) if not cls.is_value(words[k])), max(len(words), 3))
        rest = [word for k, word in enumerate(words[end:], end) if tuple(words[k : k + 2]) != ("ave", "window")]
        (every, repeat, frequency, *values), options = split_words(cls.name, [*words[:end], *rest], end, keywords)
        return (to_int(every), to_int(repeat), to_int(frequency), values), options


def valid_ave(ave: Any) -> str | int:
    if isinstance(ave, str) and ave not in ("one", "running"):
        raise InputError(f"ave must be 'one', 'running' or the length of a window, not {ave!r}")
    return ave if isinstance(ave, str) else whole("the length of a window", ave, 1)


def ave_words(ave: str | int) -> tuple[Word, ...]:
    return ("ave", ave) if isinstance(ave, str) else ("ave", "window", ave)


def read_ave(options: Mapping[str, Sequence[str]]) -> str | int:
    if "window" in options and "ave" in options:
        raise NotModelledError("a repeated keyword ave is not modelled")
    return to_int(options["window"][0]) if "window" in options else options.get("ave", ["one"])[0]


@dataclass(frozen=True)
class SampledAtoms:
    """The atoms of a step in the order of their IDs, and which of them are `members` of the fix's group."""

    ids: Ints
    members: Bools
    masses: Floats
    box: Box


class Averaging(Action, ABC):
    """Gets the samples of a run one by one, and keeps only their sums.

    A subclass works on tables with a column for each value. Beside each table it gives the same of the absolute
    values, stacked behind it, which is the scale of the errors.

    Attributes
    ----------
    inputs
        What the sampler must take.
    outputs
        The steps whose output is compared. All their samples are taken in this run.
    earlier
        How many outputs there were before those, if they count and that is known.
    """

    per_atom: ClassVar[bool] = True

    def __init__(self, fix: AveragingFix, inputs: Sequence[str], ave: str | int = "one", start: int = 0) -> None:
        super().__init__(fix.group)
        self.fix, self.inputs, self.start = fix, inputs, start
        self.window = {"one": 1, "running": np.inf}[ave] if isinstance(ave, str) else ave
        self.sampler_keywords: tuple[Word, ...] = ()
        self.outputs = range(0)
        self.earlier: int | None = None
        self.cause = ""
        self.found: list[tuple[int, Expected]] = []
        self._means: list[Floats] = []
        self._earlier_output: Floats | None = None

    @abstractmethod
    def add(self, sample: Floats, atoms: SampledAtoms | None) -> None:
        """Take one sample, with a column for each input."""

    @abstractmethod
    def mean(self, output: Floats) -> Floats:
        """The mean of the samples since the last call. LAMMPS's `output` may tell how many rows there are."""

    def table(self, output: Any) -> Floats:
        """The sampler's or the fix's output, with a column for each value."""
        return np.asarray(output, float).reshape(len(output), -1) if len(output) else np.zeros((0, 1))

    def without_labels(self, table: Floats) -> Floats:
        """The columns of the fix's output that are averages."""
        return table

    def amend(self, combined: Floats) -> None:
        """Change the table that is expected, once the outputs of the window are averaged."""

    def rows(self, count: int) -> tuple[str, Ints] | None:
        return "row", np.arange(1, count + 1)

    def plan(self, first: int, last: int, defined: int | None) -> None:
        """Choose the outputs of a run. `defined` is the fix's first step, if it has seen all steps since."""
        frequency, span = self.fix.frequency, (self.fix.repeat - 1) * self.fix.every
        begin = _multiple_from(max(first + 1 + span, self.start), frequency)
        if defined is not None and self.window > 1:
            self.earlier = (begin - _multiple_from(max(defined + span, self.start), frequency)) // frequency
        if self.earlier is not None and self.earlier < self.window:
            needed = 1
        elif self.window < np.inf:
            needed, self.earlier = int(self.window), None
        else:
            raise NotModelledError("the number of its earlier outputs is not known after a minimization")
        if (enough := begin + (needed - 1) * frequency) > last:
            raise NotModelledError(f"no output can be compared: that takes a run of {enough - first} steps")
        wanted = max(OUTPUTS, int(self.window) + 1 if self.window < np.inf else 0)
        self.outputs = range(begin, last + 1, frequency)[:wanted]

    @property
    def samples(self) -> frozenset[int]:
        return frozenset(step - k * self.fix.every for step in self.outputs for k in range(self.fix.repeat))

    def take_earlier(self, output: Any) -> None:
        """Take the output before those that are compared, which is the mean of all `earlier` ones."""
        self._earlier_output = self.table(output)

    def take_output(self, step: int, output: Any) -> None:
        theirs = self.without_labels(self.table(output))
        self._means.append(self.mean(theirs))
        if not np.isfinite(self._means[-1]).all():
            raise NotModelledError("its inputs are not finite")
        if (combined := self._combined()) is None:
            return
        self.amend(combined)
        ours, sizes = combined
        if ours.shape != theirs.shape:
            self.found.append((step, Expected(ours, 0, quantity="averages", lammps=theirs)))
            return
        for column, scale in enumerate(sizes.max(axis=0, initial=0)):
            cause = self.cause or f"in column {column + 1} of its averages"
            rows, given = self.rows(len(ours)), theirs[:, column]
            expected = Expected(ours[:, column], scale, quantity="averages", rows=rows, lammps=given, cause=cause)
            self.found.append((step, expected))

    def _combined(self) -> Floats | None:
        """The mean of the outputs in the window, if they are all known."""
        if len(self._means) >= self.window:
            terms = self._means = self._means[-int(self.window) :]
        elif self.earlier is None or self.earlier + len(self._means) > self.window:
            return None
        else:
            terms = self._means
        weights = [1] * len(terms)
        if len(terms) < self.window and self.earlier and self._earlier_output is not None:
            terms = [with_sizes(self.without_labels(self._earlier_output)), *terms]
            weights = [self.earlier, *weights]
        if len({term.shape for term in terms}) > 1:
            raise NotModelledError("the length of its output has changed")
        return np.asarray(np.average(terms, axis=0, weights=weights))


def _multiple_from(step: int, frequency: int) -> int:
    return -(-step // frequency) * frequency


def with_sizes(values: Floats) -> Floats:
    return np.array([values, np.abs(values)])
