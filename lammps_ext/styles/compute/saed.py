"""compute saed."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.io.numbers import to_float
from lammps_ext.model import scattering
from lammps_ext.model.arrays import Array, Floats, floats, norms
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.model.memory import memory_limit
from lammps_ext.model.mesh import Mesh
from lammps_ext.model.pattern import Pattern
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import saed as plain
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import Expected, View

#: The most nodes, and the most rows of nodes that are searched for them.
MAX_NODES, MAX_ROWS = 2**31 - 1, 10**9
#: The direct sum is taken over at most about this many atoms times nodes.
BUDGET = 30_000_000
#: As a fraction of the strongest intensity. The fast path is built for a tenth of it.
SAED_TOLERANCE = 1e-9
#: LAMMPS's table differs from the published one in a last digit for these elements and fits (coarse or not).
_MISPRINTS = {("Rb", False), ("Cs", False), ("Ra", True)}
_MISPRINT_SIZE = 3e-6
_KEYWORDS = {"Kmax": ("kmax", 1), "Zone": ("zone", 3), "dR_Ewald": ("dr_ewald", 1), "c": ("c", 3)}
_FLAGS = ("manual", "echo", "fast")


class Cost(NamedTuple):
    """About how many nodes and how many bytes a pattern takes."""

    nodes: int
    memory: int

    def __str__(self) -> str:
        return f"about {self.nodes:,} nodes and {self.memory / 2**20:,.0f} MiB"


@register("saed")
@dataclass(frozen=True)
class Saed(Compute):
    """Electron diffraction: I(K) = |sum over atoms of f(|K| / 2) exp(2 pi i K.r)|^2 / N, on a mesh of nodes K.

    `wavelength` is in Angstroms. `elements` has a symbol for each atom type, or is None to take them from a snapshot.
    The nodes have |K| < `kmax` and lie within `dr_ewald` of the Ewald sphere of a beam along `zone`; the zone (0, 0, 0)
    takes the whole sphere. Their spacing is `c` over the box's length, or with `manual` `c` itself.

    `fit="lammps"` takes the coarser scattering fit at every node once kmax > 4, as LAMMPS does. With `fast`, the
    command has the package's fast path stand in for LAMMPS's compute.

    >>> from lammps_ext import crystals
    >>> pattern = Saed(0.0251, ["Ni"], zone=(0, 0, 1))(crystals.fcc(3.52).build(4))
    >>> round(pattern.peaks()[0].d, 3)
    1.76
    """

    wavelength: float
    elements: Sequence[str] | None = None
    kmax: float = 1.7
    zone: Sequence[float] = (1.0, 0.0, 0.0)
    dr_ewald: float = 0.01
    c: Sequence[float] = (1.0, 1.0, 1.0)
    manual: bool = False
    echo: bool = False
    fit: str = "best"
    fast: bool = False

    traits = (Trait.COSTLY,)
    needs_definition_state = True

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(
            self,
            **{name: real(name, getattr(self, name), 0, strict=True) for name in ("wavelength", "kmax", "dr_ewald")},
        )
        settle(self, zone=tuple(real("zone", z) for z in floats("zone", self.zone, (3,)).tolist()))
        settle(self, c=tuple(real("c", c, 0, strict=True) for c in floats("c", self.c, (3,)).tolist()))
        if self.elements is not None:
            names = self.elements.split() if isinstance(self.elements, str) else self.elements
            settle(self, elements=tuple(map(scattering.element, names)))
        if self.kmax > 2 * scattering.COARSE_LIMIT:
            raise InputError(f"kmax is {self.kmax:g}, but the scattering factors end at 12 per Angstrom")
        if self.fit not in ("best", "lammps"):
            raise InputError(f"fit must be 'best' or 'lammps', not {self.fit!r}")

    @classmethod
    def from_energy(cls, kev: float, elements: Sequence[str] | None = None, **settings: Any) -> Self:
        """With the beam's energy in keV in place of its wavelength."""
        return cls(scattering.electron_wavelength(real("the beam energy", kev, 0, strict=True)), elements, **settings)

    def words(self) -> tuple[Word, ...]:
        if self.elements is None:
            raise InputError("the command needs the element of each atom type")
        settings: list[Word] = ["Kmax", self.kmax, "Zone", *self.zone, "dR_Ewald", self.dr_ewald, "c", *self.c]
        return self.wavelength, *self.elements, *settings, *(flag for flag in _FLAGS if getattr(self, flag))

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all", ntypes: int | None = None) -> Self:
        """What is not given has the manual's default. Without `ntypes`, a lower-case c is the keyword, not carbon."""
        if len(words) < 2:
            raise InputError("expected 'saed WAVELENGTH ELEMENT... KEYWORD VALUE...'")
        keywords = [k for k, word in enumerate(words) if word in _KEYWORDS or word in _FLAGS]
        place = next((k for k in keywords if words[k] != "c" or k > (ntypes or 0)), len(words))
        elements = words[1:place]
        settings: dict[str, Any] = {}
        while place < len(words):
            name, size = _KEYWORDS.get(words[place], (words[place], 0))
            values = [to_float(word, f"a number after {words[place]}") for word in words[place + 1 : place + 1 + size]]
            if len(values) < size or not (size or name in _FLAGS):
                raise InputError(
                    f"expected one of {', '.join([*_KEYWORDS, *_FLAGS])} with its values, found "
                    f"{' '.join(words[place:])!r}"
                )
            settings[name] = values[0] if size == 1 else values or True
            place += 1 + size
        return cls(to_float(words[0], "the wavelength"), elements, id=id, group=group, **settings)

    @property
    def coarse(self) -> bool:
        """Whether the coarser scattering fit is used everywhere."""
        return self.fit == "lammps" and self.kmax > 2 * scattering.FINE_LIMIT

    def mesh(self, box: Box) -> Mesh:
        """The mesh for a box. In a triclinic one it follows the reciprocal edges."""
        if box.dimension != 3:
            raise InputError("electron diffraction needs a box of three dimensions, and this one has two")
        basis: Array = np.eye(3)
        if not self.manual:
            if not any(box.periodic):
                raise InputError(
                    "a box with no periodic side gives the mesh no spacing: use manual, with the spacing in c"
                )
            basis = np.linalg.inv(box.vectors).T if box.triclinic else np.diag(1 / box.lengths)
            lengths = norms(basis) if box.triclinic else np.diag(basis).copy()
            mean = lengths[list(box.periodic)].sum() / sum(box.periodic)
            basis = np.where(np.array(box.periodic)[:, None], basis, basis / lengths[:, None] * mean)
        radius, (x, y, z) = 1 / self.wavelength, self.zone
        centre = np.array(self.zone) * (radius / math.sqrt(x * x + y * y + z * z)) if any(self.zone) else None
        return Mesh(np.ascontiguousarray(basis * np.array(self.c)[:, None]), self.kmax, centre, radius, self.dr_ewald)

    def cost(self, box: Box, atoms: int = 0) -> Cost:
        """What the fast path needs. Raises at once for a request that cannot fit."""
        mesh = self.mesh(box)
        sides = np.sort(2 * self.kmax * np.linalg.norm(np.linalg.inv(mesh.basis), axis=0) + 1)
        plane = int(min(sides[2] * sides[1], 4 * mesh.estimate() + 10 * sides[2]))
        transforms = 2 * 150 * max(plane, min(mesh.estimate(), 2_000_000) // 2)  # a plane or a slab, on two threads
        cost = Cost(mesh.estimate(), 72 * mesh.estimate() + transforms + 200 * atoms)
        if cost.memory > memory_limit() or cost.nodes > MAX_NODES or sides[2] * sides[1] > MAX_ROWS:
            changes = "lower kmax, raise c, or " + ("narrow dr_ewald" if any(self.zone) else "choose a zone")
            block = " by ".join(f"{side:,.0f}" for side in sides)
            raise InputError(
                f"the pattern needs {cost} in a block of {block}, and there are "
                f"{memory_limit() / 2**20:,.0f} MiB: {changes}"
            )
        return cost

    def symbols(self, ntypes: int, labels: Mapping[int, str]) -> list[str]:
        """The element of each atom type: as given, or else from the type labels."""
        if self.elements is None:
            if len(labels) < ntypes:
                raise InputError("give the elements: there are no type labels and no element column to take them from")
            return [scattering.element(labels[number]) for number in range(1, ntypes + 1)]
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
            symbols = list(map(scattering.element, names.tolist()))
        else:
            symbols, kinds = self.symbols(atoms.ntypes, atoms.labels.get("atom", {})), atoms.types - 1
            symbols = symbols if atoms.numbered else _matched(symbols, [*atoms.labels.get("atom", {}).values()])
        return split_by_element(atoms.positions, kinds, symbols, mask)

    def pattern(self, mesh: Mesh, indices: Array, amplitude: Array, count: int) -> Pattern:
        """The result, from the amplitudes that `count` atoms give."""
        intensity = np.einsum("ij,ij->i", *[amplitude.view(np.float64).reshape(-1, 2)] * 2)
        intensity /= count
        return Pattern(
            indices, mesh.basis, intensity, self.kmax, tuple(self.zone) if any(self.zone) else None, 1, amplitude
        )

    def nodes(self, box: Box, atoms: int = 0) -> Array:
        """The indices of the nodes, in LAMMPS's order."""
        from lammps_ext.fast.saed_nodes import nodes

        self.cost(box, atoms)
        return nodes(self.mesh(box))

    def __call__(self, atoms: Snapshot, group: ArrayLike | None = None, nodes: Array | None = None) -> Pattern:
        """The pattern of the atoms in `group`, a mask, by the fast path. `nodes` replaces the mesh's own indices."""
        from lammps_ext.fast.saed import amplitudes

        mesh, positions = self.mesh(atoms.box), self.by_element(atoms, group)
        indices = self.nodes(atoms.box, len(atoms)) if nodes is None else nodes
        waves = amplitudes(indices, mesh.basis, positions, self.coarse, symmetric=nodes is None and not any(self.zone))
        return self.pattern(mesh, indices, waves, sum(map(len, positions.values())))

    def reference(self, atoms: Snapshot, group: ArrayLike | None = None, nodes: Array | None = None) -> Pattern:
        """The same by the plain sum, which takes about 50 ns for each atom and node."""
        mesh, positions = self.mesh(atoms.box), self.by_element(atoms, group)
        self.cost(atoms.box)
        indices = plain.nodes(mesh) if nodes is None else nodes
        waves = plain.amplitudes(mesh.vectors(indices), positions, self.coarse)
        return self.pattern(mesh, indices, waves, sum(map(len, positions.values())))

    def average(self, frames: Iterable[Snapshot], group: ArrayLike | None = None) -> Pattern:
        """The mean intensity of many frames. The nodes are the first frame's, and move with a box that changes."""
        total: Pattern | None = None
        for atoms in frames:
            total = accumulate(total, self(atoms, group, None if total is None else total.indices))
        if total is None:
            raise InputError("there are no frames to average")
        return total

    @classmethod
    def of_script(cls, definition: Definition, view: View) -> Self:
        style = cls.from_words(definition.arguments, definition.id, definition.group, view.atoms.ntypes)
        if "dR_Ewald" not in definition and any(style.zone):
            style = replace(style, dr_ewald=float(definition.modified("dR_Ewald") or style.dr_ewald))
        return replace(style, fit="best" if view.is_stand_in(definition.id) else "lammps")

    def expected(self, view: View) -> list[Expected]:
        ours, group = view.is_stand_in(self.id), view.group(self.group)
        if not ours and any(fix.style == "saed/vtk" and fix.arguments[1] != "1" for fix in view.script.fixes.values()):
            view.evaluate_again()  # that fix divides the compute's own values; the session has warned
        values, defined_in = view.output("compute", self.id, "vector"), view.when_defined("compute", self.id).box
        indices = view.once(lambda: plain.nodes(self.mesh(defined_in)))
        count = Expected(len(indices), max(len(indices), 1), quantity="nodes", tolerance=0, lammps=len(values))
        if len(values) != len(indices) or not len(values):
            return [count]
        rows, notes = _sample(values, int(group.sum()))
        tolerance = SAED_TOLERANCE
        if not ours and (odd := sorted(name for name in self.elements or () if (name, self.coarse) in _MISPRINTS)):
            notes.append(
                f"LAMMPS's scattering factor for {odd[0]} differs from the published one in a last digit, "
                "which the tolerance allows"
            )
            tolerance += _MISPRINT_SIZE
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LammpsWarning)  # the session warned of the units when it met the command
            seen = view.atoms if ours else view.atoms.replace(box=defined_in)
            reference = view.once(lambda: self.reference(seen, group, indices[rows]).intensity)
        intensity = Expected(
            reference,
            float(reference.max()),
            quantity="intensity",
            tolerance=tolerance,
            rows=("node", indices[rows]),
            lammps=values[rows],
            note="; ".join(notes),
        )
        return [count, intensity]


def _sample(values: Floats, atoms: int) -> tuple[Array, list[str]]:
    """The nodes that the budget allows the direct sum for, and a note if they are not all."""
    rows, most = np.arange(len(values)), max(BUDGET // max(atoms, 1), 40)
    if most >= len(rows):
        return rows, []
    strongest = np.argsort(-np.nan_to_num(values, nan=np.inf), kind="stable")[: most // 4]
    rows = np.union1d(strongest, np.random.default_rng(0).choice(rows, most - most // 4, replace=False))
    compared = f"a sample of {len(rows):,} of the {len(values):,} nodes was compared"
    return rows, [f"{compared}: the {len(strongest)} strongest, and a seeded draw"]


def accumulate(mean: Pattern | None, new: Pattern) -> Pattern:
    """The mean of two patterns on the same nodes, each weighed by its frames."""
    if mean is None:
        return new
    frames, share = mean.frames + new.frames, new.frames / (mean.frames + new.frames)
    intensity, basis = (
        mean.intensity + share * (new.intensity - mean.intensity),
        mean.basis + share * (new.basis - mean.basis),
    )
    return replace(mean, intensity=intensity, basis=basis, frames=frames, amplitude=None)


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
