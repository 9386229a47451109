"""compute reduce and compute reduce/region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.in_region import on_surface, selected
from lammps_ext.styles.compute.reduce_inputs import INPUT, columns_of, prepare_inputs
from lammps_ext.styles.snapshot_view import SnapshotView
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

_MODES = ("sum", "sumsq", "sumabs", "ave", "avesq", "aveabs", "min", "minabs", "max", "maxabs")


@dataclass(frozen=True, eq=False)
class Reduced:
    """`values` has one number for each input, in that input's unit (or its square) of the unit system `units`."""

    values: Floats
    units: str | None


@register("reduce")
@dataclass(frozen=True)
class Reduce(Analysis[Reduced]):
    """The sum, mean, minimum or maximum of per-atom or local values

    Parameters
    ----------
    mode
        "sum", "ave", "min" or "max". With "abs" after it, it is of the magnitudes; "sumsq" and "avesq" are of squares.
    inputs
        Such as ``["x", "vy", "fz", "c_stress[*3]", "f_mean", "v_height"]``. The values of computes, fixes and variables
        are LAMMPS's, or on a snapshot its columns of these names.
    replace
        Pairs (i, j), counted from 1: value i is taken from the row where input j has its "min" or "max".
    local
        Whether the inputs are local values, such as those of bonds. The default is False.

    >>> from lammps_ext import crystals
    >>> Reduce("max", ["x", "z"])(crystals.fcc(4.0).build(2)).values.tolist()
    [6.0, 6.0]
    """

    example_needs = "variable heavy atom mass*id\nvariable speed atom sqrt(vx^2+vy^2)\n"

    mode: str
    inputs: Sequence[str]
    replace: Sequence[tuple[int, int]] = ()
    local: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mode not in _MODES:
            raise InputError(f"the mode must be one of {', '.join(_MODES)}, not {self.mode!r}")
        settle(self, inputs=tuple(self.inputs.split() if isinstance(self.inputs, str) else self.inputs))
        if not self.inputs:
            raise InputError(f"compute {self.name} needs an input")
        for word in self.inputs:
            if not isinstance(word, str) or not INPUT.fullmatch(word):
                raise InputError(f"an input is one such as x, vx, fx, c_ID[2], f_ID or v_NAME, not {word!r}")
            if self.local and not word.startswith(("c_", "f_")):
                raise InputError(f"{word} has no local values")
        if any(np.shape(pair) != (2,) for pair in self.replace):
            raise InputError(f"replace takes pairs, such as [(1, 2)], not {self.replace!r}")
        settle(self, replace=tuple(tuple(whole("an index of replace", k, 1) for k in pair) for pair in self.replace))
        if self.replace and self.mode not in ("min", "max"):
            raise InputError("replace needs the mode 'min' or 'max'")

    @property
    def _region(self) -> str | None:
        return None

    def words(self) -> tuple[Word, ...]:
        replaced: list[Word] = [word for i, j in self.replace for word in ("replace", str(i), str(j))]
        return self.mode, *self.inputs, *replaced, "inputs", "local" if self.local else "peratom"

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        return cls(**_settings(words), id=id, group=group)

    def measure(self, view: View) -> Reduced:
        if not isinstance(view, SnapshotView):
            prepare_inputs(view, self.inputs)
        return Reduced(np.array([values[0] for values in self._answers(self._terms(view))]), view.atoms.units)

    def read(self, view: View) -> Reduced:
        return Reduced(np.atleast_1d(view.output("compute", self.id)), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        """It is read from a copy, since LAMMPS may have cached the script's own before the last change of this step."""
        prepare_inputs(view, self.inputs)
        copies, doubt = {self.id: view.script.computes[self.id]}, ""
        if self._region is not None:  # a copy of reduce/region crashes before a run, so the script's own is renewed
            view.region(self._region)
            view.evaluate_again()
            copies = {}
            if stateful := view.script.having(Trait.KEEPS_STATE, "pair", "fix"):
                doubt = f"with {stateful[0]}, a value that LAMMPS has cached cannot be renewed"
        with view.with_copies(copies) as now:
            theirs, terms = self.read(now).values, self._terms(now)
            if on_surface(now, self.group, self._region).any():
                doubt = f"rounding decides whether atoms on the surface of region {self._region} count"
        if len(terms) != len(theirs):
            return [Expected(len(terms), 1.0, quantity="number of values", tolerance=0, lammps=len(theirs))]
        note = "its inputs are taken from LAMMPS" if any("_" in word for word in self.inputs) else ""
        expected = []
        for place, (answers, column, value) in enumerate(zip(self._answers(terms), terms, theirs, strict=True), 1):
            nearest = answers[np.abs(answers - value).argmin()]
            scale = float(abs(nearest) if self._is_extreme else self._total(np.abs(column)))
            if doubt and abs(nearest - value) > TOLERANCE * scale:
                raise NotModelledError(doubt)
            cause = self._fault(value, column, len(terms))
            expected.append(Expected(nearest, scale, quantity=f"value {place}", lammps=value, note=note, cause=cause))
        return expected

    def _fault(self, value: float, terms: Floats, count: int) -> str:
        """The known fault that would explain LAMMPS's `value`, one of `count`, if it is wrong."""
        if self.mode == "sumabs" and count > 1:
            return f"{KNOWN_FAULT}sumabs of several inputs gives arbitrary numbers"
        if self.mode == "sumabs" and np.isclose(value * len(terms), terms.sum(), atol=0):
            return f"{KNOWN_FAULT}sumabs of one input gives the mean"
        if self.mode == "aveabs" and np.isclose(value, terms.sum(), atol=0):
            return f"{KNOWN_FAULT}aveabs of several inputs gives the sum"
        if self.mode == "minabs" and value in (0, 1e20):
            return f"{KNOWN_FAULT}minabs gives {value:g} whatever the input"
        return ""

    @property
    def _is_extreme(self) -> bool:
        return self.mode.startswith(("min", "max"))

    def _terms(self, view: View) -> list[Floats]:
        """For each input, the values that count, squared or as magnitudes if the mode says so."""
        columns = [column for word in self.inputs for column in columns_of(view, word, self.local)]
        if not self.local:
            members = selected(view, self.group, self._region)
            columns = [column[members] for column in columns]
        if self.mode.endswith("sq"):
            return [column**2 for column in columns]
        return [np.abs(column) for column in columns] if self.mode.endswith("abs") else columns

    def _total(self, terms: Floats) -> float:
        return float(terms.sum() / (max(len(terms), 1) if self.mode.startswith("ave") else 1))

    def _answers(self, terms: list[Floats]) -> list[Floats]:
        """For each input its value, or all that it may have where `replace` meets a tie."""
        if not self._is_extreme:
            return [np.array([self._total(column)]) for column in terms]
        if not all(len(column) for column in terms):
            raise NotModelledError(f"there are no values to take the {self.mode[:3]} of")
        extremes = [column.min() if self.mode.startswith("min") else column.max() for column in terms]
        answers = [np.array([extreme]) for extreme in extremes]
        for i, j in self.replace:
            if max(i, j) > len(terms) or len(terms[i - 1]) != len(terms[j - 1]):
                raise InputError(f"replace {i} {j} needs two inputs of the same length among the {len(terms)}")
            answers[i - 1] = (
                extremes[j - 1][None] if np.isnan(extremes[j - 1]) else terms[i - 1][terms[j - 1] == extremes[j - 1]]
            )
        return answers

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("max", ["v_heavy", "v_speed", "fx"], [(1, 2)], group="some")]


@register("reduce/region")
@dataclass(frozen=True)
class ReduceRegion(Reduce):
    """The sum, mean, minimum or maximum of per-atom values in a region

    Parameters
    ----------
    region
        The ID of a region that does not move. The other arguments are those of `Reduce`.
    """

    region: str = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        identifier("the ID of a region", self.region)
        if self.local:
            raise InputError("compute reduce/region takes no local values")

    @property
    def _region(self) -> str:
        return self.region

    def words(self) -> tuple[Word, ...]:
        return self.region, *super().words()

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        return cls(**_settings(words[1:]), region=words[0], id=id, group=group)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("avesq", ["vx", "z", "v_heavy"], region="slab", group="others")]


def _settings(words: Sequence[str]) -> dict[str, Any]:
    mode, *rest = words or [""]
    inputs, replace, local = [], [], False
    while rest:
        word = rest.pop(0)
        if word == "replace":
            replace.append([to_float(index) for index in rest[:2]])
            del rest[:2]
        elif word == "inputs" and rest[:1] in (["local"], ["peratom"]):
            local = rest.pop(0) == "local"
        else:
            inputs.append(word)
    return {"mode": mode, "inputs": inputs, "replace": replace, "local": local}
