"""fix ave/chunk."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word, identifier
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.averaging import (
    FILE_KEYWORDS,
    Averaging,
    AveragingFix,
    SampledAtoms,
    ave_words,
    read_ave,
    valid_ave,
)
from lammps_ext.styles.fix.bin_volume import BinVolume
from lammps_ext.styles.view import View

_DENSITIES = ("density/number", "density/mass")
#: The values that are worked out here. The sampler takes another in their place, which keeps the columns in order.
_DERIVED = (*_DENSITIES, "mass", "temp")


@register("ave/chunk")
@dataclass(frozen=True)
class AveChunk(AveragingFix):
    """The mean of per-atom values over each chunk and over time

    A density is the number or mass of the atoms over the volume of their bin, or else of the box. The temperature is
    sum(m v^2) / (k (N adof + cdof)).

    Parameters
    ----------
    every, repeat, frequency
        Every `frequency` steps it gives the mean of `repeat` samples, taken `every` steps apart.
    values
        Such as ``["vx", "fz", "mass", "density/number", "density/mass", "temp", "c_stress[*]"]``.
    chunks
        The ID of a `compute chunk/atom`.
    norm
        "all" (the default) averages over the atoms of all samples together, "sample" averages the means of the samples,
        and "none" their sums.
    ave
        "one" (the default) gives each mean as it is, "running" the mean of all so far, and a number that of so many.
    adof, cdof
        The degrees of freedom of an atom and of a chunk. The defaults are the dimension and 0.
    file
        Where the outputs are written, if anywhere.
    """

    attributes = ("vx", "vy", "vz", "fx", "fy", "fz", *_DERIVED)

    chunks: str
    norm: str = "all"
    ave: str | int = "one"
    adof: float | None = None
    cdof: float = 0.0
    file: PathLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        identifier("the ID of a compute", self.chunks)
        if self.norm not in ("all", "sample", "none"):
            raise InputError(f"norm must be 'all', 'sample' or 'none', not {self.norm!r}")
        settle(self, ave=valid_ave(self.ave), cdof=real("cdof", self.cdof), file=self.file and os.fspath(self.file))
        settle(self, adof=None if self.adof is None else real("adof", self.adof))

    def words(self) -> tuple[Word, ...]:
        adof = () if self.adof is None else ("adof", self.adof)
        file = ("file", os.fspath(self.file)) if self.file else ()
        keywords = "norm", self.norm, *ave_words(self.ave), *adof, "cdof", self.cdof, *file
        return self.every, self.repeat, self.frequency, self.chunks, *self.values, *keywords

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        keywords = {"norm": 1, "ave": 1, "window": 1, "adof": 1, "cdof": 1, **FILE_KEYWORDS}
        common, options = cls.read_words([*words[:3], *words[4:]], keywords)
        norm, cdof = options.get("norm", ["all"])[0], to_float(options.get("cdof", ["0"])[0])
        adof = to_float(options["adof"][0]) if "adof" in options else None
        file = options["file"][0] if "file" in options else None
        return cls(*common, "".join(words[3:4]), norm, read_ave(options), adof, cdof, file, id=id, group=group)

    def action(self, view: View) -> Action:
        if self.chunks not in view.script.computes:
            raise NotModelledError(f"compute {self.chunks} is not known")
        dimension, volume = view.setting("dimension"), None
        if set(_DENSITIES) & set(self.values):
            volume = BinVolume.of(view.script.computes[self.chunks], dimension)
            before = list(view.script.fixes.values())[: list(view.script.fixes).index(self.id)]
            if late := [fix.style for fix in before if fix.style.startswith(("deform", "press/"))]:
                raise NotModelledError(f"the box of a sample is not known, since fix {late[0]} has just changed it")
        return _ChunkMean(self, volume, dimension if self.adof is None else self.adof, view.units)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1, 2, 2, ["vx", "temp", "density/mass"], "layers", "sample", "running", adof=2, cdof=-1)]


class _ChunkMean(Averaging):
    """Its tables have the number of atoms in the first column."""

    def __init__(self, fix: AveChunk, volume: BinVolume | None, adof: float, units: str) -> None:
        inputs = ["x" if value in _DERIVED else value for value in fix.values]
        super().__init__(fix, [f"c_{fix.chunks}", *inputs, "vx", "vy", "vz"], fix.ave)
        self._norm, self._adof, self._cdof = fix.norm, adof, fix.cdof
        self._volume, self._constants = volume, THERMAL_UNITS[units]
        self._columns = {name: _columns_of(name, fix.values) for name in _DERIVED}
        self._total: Floats | None = None
        self._box_factors: list[float] = []
        self._centres = np.zeros((0, 0))
        self._width = 0

    def rows(self, count: int) -> tuple[str, Ints]:
        return "chunk", np.arange(1, count + 1)

    def without_labels(self, table: Floats) -> Floats:
        self._centres = table[:, : -self._width]
        return table[:, -self._width :]

    def add(self, sample: Floats, atoms: SampledAtoms | None) -> None:
        assert atoms is not None
        counted = atoms.members & (sample[:, 0] > 0)
        chunks, masses = sample[counted, 0].astype(int) - 1, atoms.masses[counted]
        terms, velocities = sample[counted, :-3], sample[counted, -3:]
        terms[:, [0, *self._columns["density/number"]]] = 1
        terms[:, self._columns["mass"]] = masses[:, None]
        terms[:, self._columns["density/mass"]] = masses[:, None] * self._constants.density
        twice_kinetic = self._constants.kinetic * masses * (velocities**2).sum(axis=1)
        terms[:, self._columns["temp"]] = twice_kinetic[:, None] / self._constants.boltzmann
        self._width = terms.shape[1]
        sums = np.zeros((2, chunks.max(initial=-1) + 1, self._width))
        np.add.at(sums[0], chunks, terms)
        np.add.at(sums[1], chunks, np.abs(terms))
        self._box_factors.append(self._volume.of_box(atoms.box) if self._volume else 1.0)
        if self._norm != "all":
            sums = self._normalised(sums, 1)
        if self._total is not None:
            count = max(sums.shape[1], self._total.shape[1])
            sums = _padded(sums, count) + _padded(self._total, count)
        self._total = sums

    def mean(self, output: Floats) -> Floats:
        assert self._total is not None
        total, self._total = _padded(self._total, len(output)), None
        mean = self._normalised(total, self.fix.repeat) if self._norm == "all" else total / self.fix.repeat
        if self._volume:
            mean[..., self._densities] /= self._volume.of_widths(self._centres)
            if self._volume.axes and self._volume.units != "reduced" and len(set(self._box_factors)) > 1:
                self.cause = "the box has changed, and LAMMPS renews the volume of a bin only with `units reduced`"
        self._box_factors = self._box_factors[:1]
        return mean

    @property
    def _densities(self) -> list[int]:
        return [column for name in _DENSITIES for column in self._columns[name]]

    def _normalised(self, sums: Floats, samples: int) -> Floats:
        """The values of each chunk, from its sums over some samples. A chunk without atoms has zeros."""
        counts = sums[0, :, :1]
        divisors = np.broadcast_to(1.0 if self._norm == "none" else counts, sums.shape[1:]).copy()
        divisors[:, 0] = samples
        divisors[:, self._densities] = samples * self._box_factors[-1]
        divisors[:, self._columns["temp"]] = self._adof * counts + self._cdof * samples
        if (divisors[counts[:, 0] > 0] == 0).any():
            raise NotModelledError("a chunk has atoms but no degrees of freedom")
        divisors[counts[:, 0] == 0] = 1
        return np.array([sums[0] / divisors, sums[1] / np.abs(divisors)])


def _columns_of(name: str, values: Sequence[str]) -> list[int]:
    """Where a value is in the tables. Behind a wildcard, columns are counted from the end."""
    wildcards = [k for k, value in enumerate(values) if "*" in value]
    places = [k for k, value in enumerate(values) if value == name]
    if wildcards and any(wildcards[0] < k < wildcards[-1] for k in places):
        raise NotModelledError(f"{name} between two wildcards is not modelled")
    return [k - len(values) if wildcards and k > wildcards[0] else k + 1 for k in places]


def _padded(tables: Floats, count: int) -> Floats:
    """With rows of zeros for the empty chunks up to `count`."""
    return np.pad(tables, ((0, 0), (0, max(count - tables.shape[1], 0)), (0, 0)))
