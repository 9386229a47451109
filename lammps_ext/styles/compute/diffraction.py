"""What compute saed and compute xrd share: a mesh of nodes, and two ways to the amplitudes on it."""

from __future__ import annotations

import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Array, Floats, floats, norms
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.model.memory import memory_limit
from lammps_ext.model.mesh import Mesh
from lammps_ext.model.pattern import Pattern
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.xrd_pattern import XrdPattern
from lammps_ext.reference import saed as plain
from lammps_ext.styles.base import real, settle
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.traits import Trait

P = TypeVar("P", bound=Pattern | XrdPattern)

#: The most nodes, and the most rows of nodes that are searched for them.
MAX_NODES, MAX_ROWS = 2**31 - 1, 10**9
FLAGS = ("manual", "echo", "fast")


class Cost(NamedTuple):
    """About how many nodes and how many bytes a pattern takes."""

    nodes: int
    memory: int

    def __str__(self) -> str:
        return f"about {self.nodes:,} nodes and {self.memory / 2**20:,.0f} MiB"


@dataclass(frozen=True)
class Diffraction(Compute, Generic[P]):
    """A compute of |sum over atoms of f(|K| / 2) exp(2 pi i K.r)|^2 / N on a mesh of nodes K, whose result is a `P`."""

    wavelength: float
    elements: Sequence[str] | None = None

    #: For each of LAMMPS's keywords: the field, and how many numbers it takes.
    keywords: ClassVar[Mapping[str, tuple[str, int]]] = {}
    traits = (Trait.COSTLY,)
    needs_definition_state = True

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, wavelength=real("wavelength", self.wavelength, 0, strict=True))
        if self.elements is not None:
            names = self.elements.split() if isinstance(self.elements, str) else self.elements
            settle(self, elements=tuple(map(self.element, names)))

    @staticmethod
    @abstractmethod
    def element(name: str) -> str:
        """The symbol that the table of scattering factors has for a name."""

    @property
    @abstractmethod
    def economies(self) -> str:
        """How to ask for fewer nodes."""

    @abstractmethod
    def mesh(self, box: Box) -> Mesh:
        """The mesh for a box. In a triclinic one it follows the reciprocal edges."""

    @abstractmethod
    def fast_amplitudes(self, mesh: Mesh, indices: Array, positions: Mapping[str, Floats], whole: bool) -> Array:
        """F by the fast path. With `whole`, the indices are all the nodes of a mesh of this compute."""

    @abstractmethod
    def plain_amplitudes(self, k: Floats, positions: Mapping[str, Floats]) -> Array:
        """F by the direct sum."""

    @abstractmethod
    def pattern(self, mesh: Mesh, indices: Array, amplitude: Array, count: int) -> P:
        """The result, from the amplitudes that `count` atoms give."""

    def search(self, mesh: Mesh, find: Callable[[Mesh], Array]) -> Array:
        """The nodes in LAMMPS's order, by a function that finds them with h fastest."""
        return find(mesh)

    def command_words(self, *settings: Word) -> tuple[Word, ...]:
        if self.elements is None:
            raise InputError("the command needs the element of each atom type")
        return self.wavelength, *self.elements, *settings, *(flag for flag in FLAGS if getattr(self, flag))

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all", ntypes: int | None = None) -> Self:
        """What is not given has the manual's default. Without `ntypes`, a lower-case c is the keyword, not carbon."""
        if len(words) < 2:
            raise InputError(f"expected '{cls.name} WAVELENGTH ELEMENT... KEYWORD VALUE...'")
        keywords = [k for k, word in enumerate(words) if word in cls.keywords or word in FLAGS]
        place = next((k for k in keywords if words[k] != "c" or k > (ntypes or 0)), len(words))
        elements = words[1:place]
        settings: dict[str, Any] = {}
        while place < len(words):
            name, size = cls.keywords.get(words[place], (words[place], 0))
            values = [to_float(word, f"a number after {words[place]}") for word in words[place + 1 : place + 1 + size]]
            if len(values) < size or not (size or name in FLAGS):
                raise InputError(
                    f"expected one of {', '.join([*cls.keywords, *FLAGS])} with its values, found "
                    f"{' '.join(words[place:])!r}"
                )
            settings[name] = values[0] if size == 1 else values or True
            place += 1 + size
        return cls(to_float(words[0], "the wavelength"), elements, id=id, group=group, **settings)

    def cost(self, box: Box, atoms: int = 0) -> Cost:
        """What the fast path needs. Raises at once for a request that cannot fit."""
        mesh = self.mesh(box)
        sides = np.sort(2 * mesh.kmax * np.linalg.norm(np.linalg.inv(mesh.basis), axis=0) + 1)
        plane = int(min(sides[2] * sides[1], 4 * mesh.estimate() + 10 * sides[2]))
        transforms = 2 * 150 * max(plane, min(mesh.estimate(), 2_000_000) // 2)  # a plane or a slab, on two threads
        cost = Cost(mesh.estimate(), 72 * mesh.estimate() + transforms + 200 * atoms)
        if cost.memory > memory_limit() or cost.nodes > MAX_NODES or sides[2] * sides[1] > MAX_ROWS:
            block = " by ".join(f"{side:,.0f}" for side in sides)
            raise InputError(
                f"the pattern needs {cost} in a block of {block}, and there are "
                f"{memory_limit() / 2**20:,.0f} MiB: {self.economies}"
            )
        return cost

    def symbols(self, ntypes: int, labels: Mapping[int, str]) -> list[str]:
        """The element of each atom type: as given, or else from the type labels."""
        if self.elements is None:
            if len(labels) < ntypes:
                raise InputError("give the elements: there are no type labels and no element column to take them from")
            return [self.element(labels[number]) for number in range(1, ntypes + 1)]
        if len(self.elements) != ntypes:
            raise InputError(
                f"there are {ntypes} atom type(s) and {len(self.elements)} element(s): give one for each type"
            )
        return list(self.elements)

    def by_element(self, atoms: Snapshot, group: ArrayLike | None = None) -> dict[str, Floats]:
        """The positions of the group's atoms, for each element."""
        atoms.require_finite()
        warn_of_units(atoms.units)
        mask = atoms.mask(group, self.group)
        if not mask.any():
            raise InputError("there are no atoms to scatter from")
        if self.elements is None and "element" in atoms.columns:
            names, kinds = np.unique(atoms.columns["element"], return_inverse=True)
            symbols = list(map(self.element, names.tolist()))
        else:
            symbols, kinds = self.symbols(atoms.ntypes, atoms.labels.get("atom", {})), atoms.types - 1
            symbols = symbols if atoms.numbered else _matched(symbols, [*atoms.labels.get("atom", {}).values()])
        return split_by_element(atoms.positions, kinds, symbols, mask)

    def nodes(self, box: Box, atoms: int = 0) -> Array:
        """The indices of the nodes, in LAMMPS's order."""
        from lammps_ext.fast.saed_nodes import nodes

        self.cost(box, atoms)
        return self.search(self.mesh(box), nodes)

    def __call__(self, atoms: Structure, group: ArrayLike | None = None, nodes: Array | None = None) -> P:
        """The pattern of the atoms in `group`, a mask, by the fast path. `nodes` replaces the mesh's own indices."""
        atoms = as_snapshot(atoms)
        mesh, positions = self.mesh(atoms.box), self.by_element(atoms, group)
        indices = self.nodes(atoms.box, len(atoms)) if nodes is None else nodes
        waves = self.fast_amplitudes(mesh, indices, positions, whole=nodes is None)
        return self.pattern(mesh, indices, waves, sum(map(len, positions.values())))

    def reference(self, atoms: Structure, group: ArrayLike | None = None, nodes: Array | None = None) -> P:
        """The same by the plain sum, which takes about 50 ns for each atom and node."""
        atoms = as_snapshot(atoms)
        mesh, positions = self.mesh(atoms.box), self.by_element(atoms, group)
        self.cost(atoms.box)
        indices = self.search(mesh, plain.nodes) if nodes is None else nodes
        waves = self.plain_amplitudes(mesh.vectors(indices), positions)
        return self.pattern(mesh, indices, waves, sum(map(len, positions.values())))

    def average(self, frames: Iterable[Structure], group: ArrayLike | None = None) -> P:
        """The mean intensity of many frames. The nodes are the first frame's, and move with a box that changes."""
        total: P | None = None
        for atoms in frames:
            total = accumulate(total, self(atoms, group, None if total is None else total.indices))
        if total is None:
            raise InputError("there are no frames to average")
        return total


def spacings(c: Sequence[float]) -> tuple[float, ...]:
    return tuple(real("c", one, 0, strict=True) for one in floats("c", c, (3,)).tolist())


def mesh_basis(box: Box, c: Sequence[float], manual: bool) -> Floats:
    """The steps from node to node, as rows. A side that is not periodic gets the mean of the others."""
    if box.dimension != 3:
        raise InputError("diffraction needs a box of three dimensions, and this one has two")
    basis: Array = np.eye(3)
    if not manual:
        if not any(box.periodic):
            raise InputError("a box with no periodic side gives the mesh no spacing: use manual, with the spacing in c")
        basis = np.linalg.inv(box.vectors).T if box.triclinic else np.diag(1 / box.lengths)
        lengths = norms(basis) if box.triclinic else np.diag(basis).copy()
        mean = lengths[list(box.periodic)].sum() / sum(box.periodic)
        basis = np.where(np.array(box.periodic)[:, None], basis, basis / lengths[:, None] * mean)
    return np.ascontiguousarray(basis * np.array(c)[:, None])


def squared(amplitude: Array, count: int) -> Floats:
    """|F|^2 / N."""
    intensity: Floats = np.einsum("ij,ij->i", *[amplitude.view(np.float64).reshape(-1, 2)] * 2)
    intensity /= count
    return intensity


def sample(values: Floats, atoms: int, budget: int) -> tuple[Array, list[str]]:
    """The nodes that the budget allows the direct sum for, and a note if they are not all."""
    rows, most = np.arange(len(values)), max(budget // max(atoms, 1), 40)
    if most >= len(rows):
        return rows, []
    strongest = np.argsort(-np.nan_to_num(values, nan=np.inf), kind="stable")[: most // 4]
    rows = np.union1d(strongest, np.random.default_rng(0).choice(rows, most - most // 4, replace=False))
    compared = f"a sample of {len(rows):,} of the {len(values):,} nodes was compared"
    return rows, [f"{compared}: the {len(strongest)} strongest, and a seeded draw"]


def accumulate(mean: P | None, new: P) -> P:
    """The mean of two patterns on the same nodes, each weighed by its frames."""
    if mean is None:
        return new
    frames, share = mean.frames + new.frames, new.frames / (mean.frames + new.frames)
    intensity, basis = (
        mean.intensity + share * (new.intensity - mean.intensity),
        mean.basis + share * (new.basis - mean.basis),
    )
    return cast(P, replace(cast(Any, mean), intensity=intensity, basis=basis, frames=frames, amplitude=None))


def split_by_element(positions: Floats, kinds: Array, symbols: Sequence[str], mask: Array) -> dict[str, Floats]:
    """`kinds` are places in `symbols`, which may repeat."""
    return {symbol: positions[mask & (np.array(symbols) == symbol)[kinds]] for symbol in dict.fromkeys(symbols)}


def units_problem(units: str | None) -> str:
    if units in (None, "metal", "real"):
        return ""
    return f"scattering factors take lengths in Angstroms, which {units} units are not: the intensities will be wrong"


def warn_of_units(units: str | None) -> None:
    if problem := units_problem(units):
        warnings.warn(problem, LammpsWarning, stacklevel=4)


def _matched(symbols: list[str], labels: list[str]) -> list[str]:
    """The elements of types that a file names but does not number, so that the order of `symbols` may be another."""
    if sorted(symbols) == sorted(named := [label.capitalize() for label in labels]):
        return named
    if len({*symbols}) > 1:
        taken = ", ".join(f"{label} as {symbol}" for label, symbol in zip(labels, symbols, strict=False))
        warnings.warn(f"the file does not number its types, so they are taken in its order: {taken}", LammpsWarning, 2)
    return symbols
