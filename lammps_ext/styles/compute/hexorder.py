"""compute hexorder/atom."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import is_number, to_float, to_int
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.bond_graph import special_pairs
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word, is_plain, is_type_range, type_range
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import NO, YES
from lammps_ext.reference import hexorder as plain
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.compute.hexorder_result import HexOrderResult
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import Expected, View

MAX_NNN = 1000
_KEYWORDS = ("degree", "nnn", "cutoff", "bonded")
_NULL = "with 'nnn NULL' LAMMPS divides by zero: write 'hexorder/atom CUTOFF', or run the script with 'lammps-ext run'"
_UPRIGHT = (
    "LAMMPS gives NaN where a neighbour has the same x and y: use the form 'hexorder/atom CUTOFF', which leaves it out"
)


@register("hexorder/atom")
@dataclass(frozen=True)
class HexOrder(Compute):
    """q_n = the mean of exp(i n theta) over an atom's neighbours, where n is the `degree`.

    theta is the angle of r_i - r_j in the xy plane, and distances count all three dimensions. Neighbours are:

    - with `cutoff` alone, all atoms nearer than that;
    - with `nnn`, that many nearest ones (6 if there is no cutoff either). An atom with fewer within the cutoff gets 0;
    - with `voronoi`, those whose cells in the xy plane share an edge with the atom's. With `weighted` too, each
      counts by the length of that edge, and an atom whose cell is open, at a free surface, gets 0.

    Each of `types` (2, "2*4", "*" or a label) gives one value, from neighbours of those types alone. Pairs that
    `special_bonds` excludes are no neighbours, unless `bonded`. Nor is an atom with the same x and y.

    >>> from lammps_ext import crystals
    >>> result = HexOrder(cutoff=1.4)(crystals.hexagonal(1.0).build([10, 6]))
    >>> result.values.shape, round(float(abs(result.mean[0])), 12), int(result.counts[0, 0])
    ((120, 1), 1.0, 6)
    """

    cutoff: float | None = None
    types: Sequence[int | str] = ("*",)
    nnn: int | None = None
    degree: int = 6
    bonded: bool = False
    voronoi: bool = False
    weighted: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        words = str(self.types).split() if isinstance(self.types, str | int) else map(str, self.types)
        settle(self, types=tuple(words) or ("*",), degree=whole("degree", self.degree, 0))
        for word in map(str, self.types):
            if is_type_range(word) or not is_plain(word) or is_number(word) or word in _KEYWORDS:
                type_range(word, None)
        if self.cutoff is not None:
            settle(self, cutoff=real("the cutoff", self.cutoff, 0, strict=True))
        if self.voronoi and (self.cutoff or self.nnn):
            raise InputError("Voronoi neighbours take no cutoff and no nnn")
        if self.weighted and not self.voronoi:
            raise InputError("the weights are the lengths of Voronoi edges, so weighted needs voronoi too")
        if self.nnn is not None or not (self.cutoff or self.voronoi):
            settle(self, nnn=whole("nnn", 6 if self.nnn is None else self.nnn, 1))
        if (self.nnn or 0) > MAX_NNN:
            raise InputError(f"nnn is {self.nnn}, and the limit is {MAX_NNN}")

    @property
    def in_lammps(self) -> bool:
        """Whether today's LAMMPS has this form."""
        return self.nnn is not None and tuple(self.types) == ("*",) and not self.bonded

    def words(self) -> tuple[Word, ...]:
        if self.in_lammps:
            return (
                "degree",
                self.degree,
                "nnn",
                self.nnn or 6,
                *(() if self.cutoff is None else ("cutoff", self.cutoff)),
            )
        if self.cutoff is None:
            raise InputError("inside a simulation this form needs a cutoff; Simulation.evaluate works without one")
        return (
            self.cutoff,
            *self.types,
            "degree",
            self.degree,
            "nnn",
            self.nnn or "NULL",
            "bonded",
            "yes" if self.bonded else "no",
        )

    @classmethod
    def from_words(
        cls, words: Sequence[str], id: str = "", group: str = "all", pair_cutoff: float | None = None
    ) -> Self:
        """Either form. `pair_cutoff` is the cutoff of today's form where that names none."""
        start = next((k for k, word in enumerate(words) if word in _KEYWORDS), len(words))
        given = dict(zip(words[start::2], words[start + 1 :: 2], strict=False))
        if (len(words) - start) % 2 or given.keys() - {*_KEYWORDS} or given.get("bonded", "no") not in YES + NO:
            raise InputError(
                f"expected 'CUTOFF TYPE...', or degree N, nnn N, cutoff R and bonded yes or no, not {' '.join(words)!r}"
            )
        text, nnn = given.get("cutoff", words[0] if start else ""), given.get("nnn", "NULL" if start else "6")
        cutoff = to_float(text, "the cutoff") if text else pair_cutoff
        if cutoff is None and nnn == "NULL":
            raise InputError("'nnn NULL' needs a cutoff, of its own or of a pair style")
        settings: dict[str, Any] = {"degree": to_int(given.get("degree", "6")), "bonded": given.get("bonded") in YES}
        return cls(cutoff, words[1:start], None if nnn == "NULL" else to_int(nnn), id=id, group=group, **settings)

    def selected(self, ntypes: int, labels: Mapping[int, str]) -> Bools:
        """Whether each type, by its number, is in each selection."""
        numbers = {label: number for number, label in labels.items()}
        table = np.zeros((ntypes + 1, len(self.types)), dtype=bool)
        for column, word in enumerate(map(str, self.types)):
            if not is_type_range(word) and word not in numbers:
                raise InputError(f"there is no atom type {word!r}; the labels are {', '.join(numbers) or 'none'}")
            table[type_range(numbers.get(word, word), ntypes), column] = True
        return table

    def _prepared(
        self, atoms: Snapshot, group: ArrayLike | None, around: ForceSettings | None
    ) -> tuple[Bools, Bools, ForceSettings]:
        atoms.require_finite()
        numbers = [word for word in map(str, self.types) if is_type_range(word) and word != "*"]
        if numbers and not atoms.numbered and atoms.ntypes > 1:
            names = ", ".join(atoms.labels.get("atom", {}).values())
            raise InputError(f"the file does not say which atoms are of type {numbers[0]}: select among {names}")
        around = ForceSettings(keeps_special=True) if self.bonded else around or ForceSettings()
        return atoms.mask(group, self.group), self.selected(atoms.ntypes, atoms.labels.get("atom", {})), around

    def _limit(self, atoms: Snapshot) -> float:
        """The cutoff, or else a distance within which an atom has `nnn` neighbours if it ever has."""
        if self.cutoff is not None:
            return self.cutoff
        span = math.sqrt(3) * float(np.ptp(atoms.positions)) if len(atoms) else 1.0
        edges = np.linalg.norm(atoms.box.vectors, axis=1) * atoms.box.repeats
        return 1.01 * span + float(edges.sum() + edges[:2].max() * ((self.nnn or 0) + 1) / 2) or 1.0

    def __call__(
        self, atoms: Structure, group: ArrayLike | None = None, around: ForceSettings | None = None
    ) -> HexOrderResult:
        """The values by the fast path. Atoms outside `group`, a mask, get 0 but still count as neighbours."""
        atoms = as_snapshot(atoms)
        if self.voronoi:
            return self.reference(atoms, group, around)
        from lammps_ext.fast import cells, hexorder

        mask, selected, around = self._prepared(atoms, group, around)
        described = hexorder.Atoms(
            mask, atoms.types, selected, atoms.ids, _hidden(atoms, around), half_lengths(atoms.box)
        )
        if self.cutoff is None and not (selected[1:].all() or selected[atoms.types].any(axis=0).all()):
            raise InputError("a type selection holds no atoms, so there are no nearest ones: give a cutoff too")

        def surround(reach: float) -> tuple[Floats, Array]:
            return (
                cells.periodic_points(atoms.box, atoms.positions, reach) if reach else (atoms.positions, atoms.ids[:0])
            )

        values, counts = hexorder.hexorder(surround, described, self._limit(atoms), self.nnn or 0, self.degree)
        return HexOrderResult(atoms, values, counts, tuple(map(str, self.types)), self.degree, mask)

    def reference(
        self,
        atoms: Structure,
        group: ArrayLike | None = None,
        around: ForceSettings | None = None,
        closest_to: Array | None = None,
    ) -> HexOrderResult:
        """The same by plain NumPy. Of equidistant neighbours, those are chosen that come `closest_to` given values."""
        atoms = as_snapshot(atoms)
        mask, selected, around = self._prepared(atoms, group, around)
        edges = plain.voronoi_edges(atoms) if self.voronoi else None
        orders = []
        for column, members in enumerate(selected[atoms.types].T):
            if edges is not None and self.weighted:
                orders.append(plain.over_edges(atoms, *edges, self.degree, members))
            elif edges is not None:
                orders.append(plain.over_pairs(atoms, edges[0], self.degree, members))
            elif self.nnn:
                target = None if closest_to is None else closest_to[:, column]
                orders.append(plain.nearest(atoms, self.nnn, self._limit(atoms), self.degree, members, around, target))
            else:
                orders.append(plain.within_cutoff(atoms, self._limit(atoms), self.degree, members, around))
        values, counts, uncertain = (np.column_stack(parts) * mask[:, None] for parts in zip(*orders, strict=True))
        return HexOrderResult(atoms, values, counts, tuple(map(str, self.types)), self.degree, mask, uncertain)

    @classmethod
    def of_script(cls, definition: Definition, view: View) -> Self:
        style = cls.from_words(definition.arguments, definition.id, definition.group, view.pair_cutoff())
        if style.cutoff is None:
            raise NotModelledError("its cutoff is the pair style's, which cannot be read with comm_modify mode multi")
        return style

    def expected(self, view: View) -> list[Expected]:
        atoms, group = view.atoms, view.group(self.group)
        values = as_complex(view.output("compute", self.id, "atom"))
        around = view.force_settings(exclusions=not view.is_stand_in(self.id))
        reference = view.once(lambda: self.reference(atoms, group, around, closest_to=values))
        sure = ~np.any(reference.uncertain, axis=1) | ~np.isfinite(values).all(axis=1)
        if not (sure & group).any() and group.any():
            raise NotModelledError(
                "rounding decides the neighbours of every atom: some lie on the cutoff, or many are equidistant"
            )
        note = "" if sure.all() else f"{np.sum(~sure)} atom(s) were left out, where rounding decides a neighbour"
        cause = ""
        if not np.isfinite(values).all():
            cause = f"LAMMPS gives infinity or NaN: {_NULL}" if self.nnn is None else _UPRIGHT
        rows = "atom", atoms.ids[sure]
        return [Expected(reference.values[sure], 1.0, rows=rows, lammps=values[sure], note=note, cause=cause)]


def as_complex(columns: Array) -> Array:
    """Columns of real and imaginary parts, in turn, as complex columns."""
    return np.ascontiguousarray(columns, dtype=np.float64).view(np.complex128)


def half_lengths(box: Box) -> Floats:
    """Beyond these, an image of a bonded atom is not the bonded one."""
    return np.where(box.periodic, box.lengths / 2, math.inf)


def _hidden(atoms: Snapshot, around: ForceSettings) -> Ints:
    """For each atom, the IDs of those that `special_bonds` takes off its list, padded with 0."""
    if not len(atoms.bonds) or not around.unlisted.any():
        return np.zeros((0, 0), np.int64)
    shells = special_pairs(len(atoms), atoms.index(atoms.bonds[:, 1:]))
    pairs = np.concatenate([shell for shell, unlisted in zip(shells, around.unlisted[1:], strict=True) if unlisted])
    i, j = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    places = np.arange(len(i)) - np.searchsorted(i, i)
    hidden = np.zeros((len(atoms), places.max(initial=0) + 1), np.int64)
    hidden[i, places] = atoms.ids[j]
    return hidden
