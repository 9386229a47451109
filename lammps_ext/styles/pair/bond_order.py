"""What the Tersoff styles share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.io.potential import Triplet
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Array, Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Formula, Tally
from lammps_ext.reference.many_body import add_bond_orders
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.base import real, settle
from lammps_ext.styles.pair.many_body import Entry, ManyBody, Tables, allow_either, is_uneven, pair_mismatch
from lammps_ext.styles.pair.triplet_table import Values
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait

_BEYOND_THE_LIST = (
    "a negative shift lengthens the Tersoff cutoff, but LAMMPS's neighbour list does not grow with it: some bonds are "
    "found only through the skin, and are lost if that is thinner than the shift"
)


@dataclass(frozen=True, init=False)
class BondOrder(ManyBody):
    """E = half the sum over i and j of bond(r_ij, zeta_ij), where zeta_ij is the sum over k of `influence`.

    `shift` is added to every distance. The columns R and D give the cutoff, R + D.
    """

    #: The column with the power of r_ij - r_ik.
    power: ClassVar[str]
    traits = (Trait.USES_SKIN,)

    shift: float

    def __init__(
        self,
        entries: Mapping[Triplet, Sequence[float]] | Iterable[tuple[Triplet, Sequence[float]]],
        elements: Sequence[str | None],
        units: str | None = None,
        shift: float = 0.0,
    ) -> None:
        super().__init__(entries, elements, units)
        settle(self, shift=real(f"shift of pair {self.name}", shift))

    @abstractmethod
    def bond(self, r: Array, zeta: Array, p: Entry | Tables) -> Array:
        """V_ij, from the entry I J J."""

    @abstractmethod
    def influence(self, r_ij: Array, r_ik: Array, cosine: Array, p: Entry) -> Array:
        """What atom k adds to zeta_ij, from the entry I J K."""

    def _validate(self, table: dict[Triplet, Values]) -> None:
        for key, values in table.items():
            entry, where = dict(zip(self.columns, values, strict=True)), f"of the entry {' '.join(key)}"
            if entry[self.power] not in (1, 3):
                raise InputError(f"{self.power} {where} must be 1 or 3, not {entry[self.power]:g}")
            for column in ("A", "B", "lambda1", "lambda2", "n", "D"):
                real(f"{column} {where}", entry[column], minimum=0)
            real(f"R {where}", entry["R"], minimum=entry["D"])

    @classmethod
    def read(cls, path: PathLike, elements: Sequence[str | None], shift: float = 0.0) -> Self:
        """The potential in a file, which is looked for where LAMMPS would look."""
        plain = super().read(path, elements)
        return cls(plain.entries, plain.elements, plain.units, shift)

    def settings(self) -> tuple[Word, ...]:
        return ("shift", self.shift) if self.shift else ()

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if len(part.arguments) % 2 or {*part.arguments[::2]} - {"shift"}:
            raise NotModelledError(f"{' '.join(part.arguments)} is not modelled")
        plain = super().assemble(part)
        return cls(plain.entries, plain.elements, plain.units, to_float(part.arguments[-1]) if part.arguments else 0)

    def tables(self, atoms: Snapshot) -> Tables:
        tables = self.by_type(atoms)
        return tables | {"cutoff": tables["R"] + tables["D"]}

    def add_terms(self, tally: Tally, types: Ints, tables: Tables, neighbours: Callable[..., Iterator[Pairs]]) -> None:
        def phi_for(i: Ints, j: Ints) -> Formula:
            bond = partial(self.bond, p=Entry(tables, i, j, j))
            return lambda r, zeta: bond(r + self.shift, zeta) / 2

        def theta_for(i: Ints, j: Ints, k: Ints) -> Formula:
            influence = partial(self.influence, p=Entry(tables, i, j, k))
            return lambda r_ij, r_ik, cosine: influence(r_ij + self.shift, r_ik + self.shift, cosine)

        mismatches = pair_mismatch(tables, self._repulsion)
        cutoffs = np.where(tables["cutoff"] > 0, tables["cutoff"] - self.shift, 0)
        for pairs in neighbours(cutoffs.max(axis=1)):
            add_bond_orders(tally, pairs, types, cutoffs, phi_for, theta_for)
            i, j = types[pairs.i], types[pairs.j]
            bonded = pairs.r < cutoffs[i, j, j]
            if is_uneven(mismatches[i, j][bonded], "I J J and J I I"):
                self._allow_either_entry(tally, pairs[bonded], types, tables)
            if np.any(pairs.r > tables["cutoff"].max()) and _BEYOND_THE_LIST not in tally.warnings:
                tally.warnings.append(_BEYOND_THE_LIST)

    def _repulsion(self, r: Array, p: Entry) -> Array:
        """The part of a bond that is left without any bond order."""
        p["B"] = np.zeros(())
        return np.asarray(np.where(r.real < p["cutoff"], self.bond(r, np.zeros(r.shape), p), 0))

    def _allow_either_entry(self, tally: Tally, pairs: Pairs, types: Ints, tables: Tables) -> None:
        """The formula takes half of a pair's repulsion from each of its entries, and LAMMPS all from one."""
        i, j, length = types[pairs.i], types[pairs.j], geometry.length([pairs.d], 0)
        forth, back = (partial(self._repulsion, p=Entry(tables, a, b, b)) for a, b in ((i, j), (j, i)))
        allow_either(tally, [pairs.i, pairs.j], [replace(length, value=pairs.r + self.shift)], forth, back)


def switched(r: Array, p: Entry | Tables, shape: Callable[[Array], Array]) -> Array:
    """1 below R - D, 0 above R + D, and between them `shape` of an angle that goes from -pi / 2 to pi / 2."""
    beyond = r - p["R"]
    between = np.abs(beyond.real) < p["D"]
    factor = (beyond.real < 0).astype(r.dtype)
    factor[between] = shape(np.pi / 2 * beyond[between] / np.broadcast_to(p["D"], r.shape)[between])
    return np.asarray(factor)


def bond_order(x: Array, inner: Array, outer: Array) -> Array:
    """(1 + x^inner)^(-1 / (2 outer)), in a form that does not overflow."""
    large = x.real > 1
    logarithm = inner * np.log(np.where(x.real > 0, x, 1e-300))
    log_of_sum = np.where(large, logarithm, 0) + np.log(1 + np.exp(np.where(large, -logarithm, logarithm)))
    return np.asarray(np.where(x.real > 0, np.exp(-log_of_sum / (2 * outer)), 1))


def stretch(x: Array, power: Array) -> Array:
    """exp(x^power), for a power of 1 or 3."""
    return np.asarray(np.exp(np.where(power == 3, x * x * x, x)))
