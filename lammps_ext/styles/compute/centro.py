"""compute centro/atom."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_int
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.reference.shells import shells_of
from lammps_ext.styles.base import flag, register, settle, whole
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.local_structure import Certainty, known_pair_cutoff
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

_LATTICES = {"fcc": 12, "bcc": 8}
MAX_NEIGHBOURS = 200
#: Below this sine of the angle between the first two axes, rounding turns the third by more than the tolerance.
_PARALLEL = 1e-3
_NO_AXES = "the most symmetric pairs are tied or parallel, or have an |R_j + R_k| beyond the cutoff, which LAMMPS skips"
_UNSET = f"{KNOWN_FAULT}with 'axes yes', atoms outside the group get whatever was in memory in the first column, not 0"


@dataclass(frozen=True, eq=False)
class Centrosymmetry:
    """`values` has the parameter of the atoms `ids`, in the squared length of the unit system `units`.

    `axes[atom]` has three unit vectors as rows, or `axes` is None. The largest component of the first two is positive.
    """

    ids: Ints
    values: Floats
    axes: Floats | None
    units: str | None


@register("centro/atom")
@dataclass(frozen=True)
class Centro(Analysis[Centrosymmetry]):
    """The centrosymmetry parameter of each atom

    It is the sum of the N/2 smallest |R_j + R_k|² among all pairs of the vectors R to the N nearest neighbours.
    An atom outside the group gets 0, and in a simulation so does one with fewer neighbours within the pair cutoff.

    Parameters
    ----------
    lattice
        "fcc" for N = 12 (the default), "bcc" for N = 8, or an even N.
    axes
        Whether to give the directions R_j - R_k of the two most symmetric pairs, and their normal. Default False.

    >>> from lammps_ext import crystals
    >>> round(float(Centro("fcc")(crystals.hcp(1.0).build(3)).values[0]), 9)
    1.0
    """

    lattice: str | int = "fcc"
    axes: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.lattice, str) and self.lattice in _LATTICES):
            settle(self, lattice=whole("the lattice, unless it is 'fcc' or 'bcc',", self.lattice, 2))
        if self.count % 2 or self.count > MAX_NEIGHBOURS:
            raise InputError(f"the number of neighbours must be even and at most {MAX_NEIGHBOURS}, not {self.count}")
        if self.axes and self.count == 2:
            raise InputError("the axes need two pairs of neighbours, so at least 4 neighbours")

    @property
    def count(self) -> int:
        """N, the number of neighbours."""
        return _LATTICES[self.lattice] if isinstance(self.lattice, str) else self.lattice

    def words(self) -> tuple[Word, ...]:
        return self.lattice, "axes", "yes" if self.axes else "no"

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) % 2 == 0 or set(words[1::2]) - {"axes"}:
            raise InputError(f"expected 'fcc', 'bcc' or N, and then 'axes yes' or 'axes no', not {' '.join(words)!r}")
        lattice = words[0] if words[0] in _LATTICES else to_int(words[0], "'fcc', 'bcc' or a number of neighbours")
        return cls(lattice, len(words) > 1 and flag("axes", words[-1]), id=id, group=group)

    def measure(self, view: View) -> Centrosymmetry:
        return self._reference(view, view.pair_cutoff() or math.inf)[0]

    def _reference(self, view: View, cutoff: float) -> tuple[Centrosymmetry, Certainty, Bools]:
        """The result, its certainty, and the atoms whose axes cannot be compared."""
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        first, second = np.triu_indices(self.count, 1)

        def evaluate() -> tuple[Centrosymmetry, Certainty, Bools]:
            values, axes = np.zeros(len(atoms)), np.zeros((len(atoms) if self.axes else 0, 2, 3))
            certainty, ambiguous = Certainty.of(len(atoms)), np.zeros(len(atoms), bool)
            for shells in shells_of(atoms, group, self.count, cutoff, around):
                certainty.uncertain[shells.rows] = shells.tied | shells.on_cutoff
                certainty.reach[shells.rows] = np.minimum(shells.r[:, -1], cutoff)
                full = shells.counts == self.count
                rows, d = shells.rows[full], shells.d[full]
                sums = d[:, first] + d[:, second]
                terms = np.einsum("apx,apx->ap", sums, sums)
                smallest = np.sort(terms, axis=1)
                values[rows] = smallest[:, : self.count // 2].sum(axis=1)
                if self.axes:
                    each, best = np.arange(len(rows))[:, None], np.argsort(terms, axis=1)[:, :2]
                    axes[rows] = _unit(d[each, first[best]] - d[each, second[best]])
                    tied = np.diff(smallest[:, :3]).min(axis=1) < TOLERANCE * certainty.reach[rows] ** 2
                    sines = np.linalg.norm(np.cross(axes[rows, 0], axes[rows, 1]), axis=1)
                    ambiguous[rows] = tied | (sines < _PARALLEL) | (smallest[:, 1] > cutoff**2 * (1 - TOLERANCE))
            frames = _turned(_with_normal(axes)) if self.axes else None
            return Centrosymmetry(atoms.ids, values, frames, atoms.units), certainty, ambiguous

        return view.once(evaluate)

    def read(self, view: View) -> Centrosymmetry:
        columns = view.output("compute", self.id, "atom").reshape(len(view.atoms), 10 if self.axes else 1)
        axes = _turned(columns[:, 1:].reshape(-1, 3, 3)) if self.axes else None
        return Centrosymmetry(view.atoms.ids, columns[:, 0], axes, view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        theirs, group = self.read(view), view.group(self.group)
        ours, certainty, ambiguous = self._reference(view, known_pair_cutoff(view))
        scale = float(certainty.reach.max(initial=0)) ** 2 or 1.0
        cause = _UNSET if self.axes and not np.all(np.abs(theirs.values[~group]) <= TOLERANCE * scale) else ""
        values = certainty.compared(view, group, Expected(ours.values, scale, lammps=theirs.values, cause=cause))
        if ours.axes is None or theirs.axes is None:
            return [values]
        axes = Expected(_turned(ours.axes, theirs.axes), 1.0, quantity="axes", lammps=theirs.axes)
        of_axes = replace(certainty, uncertain=certainty.uncertain | ambiguous)
        try:
            return [values, of_axes.compared(view, group, axes, _NO_AXES)]
        except NotModelledError as error:
            return [replace(values, quantity="first column", note=f"the axes are unchecked: {error}")]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("fcc", group="some"), cls(8, axes=True)]


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


def _with_normal(axes: Floats) -> Floats:
    return np.concatenate([axes, _unit(np.cross(axes[:, :1], axes[:, 1:]))], axis=1)


def _turned(axes: Floats, towards: Floats | None = None) -> Floats:
    """The first two axes have no sign: point them along those of `towards`, or make their largest component positive.

    The third follows by the right-hand rule.
    """
    if towards is None:
        towards = np.eye(3)[np.abs(axes).argmax(axis=2)]
    signs = np.where(np.sum(axes * towards, axis=2) < 0, -1.0, 1.0)
    signs[:, 2] = signs[:, 0] * signs[:, 1]
    return axes * signs[..., None]
