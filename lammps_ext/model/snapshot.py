"""The state of a system at one step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints, floats, ints
from lammps_ext.model.ase_cell import AseCell
from lammps_ext.model.box import Box

#: The kinds of bonded term, and how many atoms each joins.
TERM_SIZES = {"bond": 2, "angle": 3, "dihedral": 4, "improper": 4}
#: Everything that has types.
KINDS = ("atom", *TERM_SIZES)
#: For each atom style with shapes, which a snapshot does not hold: the column that tells which atoms had one.
SHAPE_FLAGS = {"ellipsoid": "ellipsoidflag", "line": "lineflag", "tri": "triangleflag", "body": "bodyflag"}

_OPTIONAL = {
    "velocities": (floats, (3,)),
    "forces": (floats, (3,)),
    "charges": (floats, ()),
    "molecules": (ints, ()),
    "diameters": (floats, ()),
    "atom_masses": (floats, ()),
    "dipoles": (floats, (3,)),
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Snapshot:
    """Atoms in a box. Every array is a copy, with one row an atom, sorted by atom ID.

    What the source does not have is None. `bonds`, `angles`, `dihedrals` and `impropers` have one row a term:
    its type, then the IDs of its atoms. `masses` has one entry an atom type, and `atom_masses` one an atom.
    `type_counts` and `labels` are keyed by "atom", "bond" and so on. `columns` holds any other per-atom values.
    Unless it is `numbered`, the source only named its atom types, and they are numbered as they first appear.
    `assumed` has "ids" or "images" if a file did not state them: they are then the row numbers, or zero.
    `ase_cell` is the cell of the ASE `Atoms` that it was made from, if it was.

    >>> atoms = Snapshot(Box([0, 0, 0], [5, 5, 5]), [[1, 1, 1], [2, 2, 2]], ids=[7, 3])
    >>> atoms.ids.tolist(), atoms.positions[0].tolist()
    ([3, 7], [2.0, 2.0, 2.0])
    """

    box: Box
    positions: Floats
    types: Ints
    ids: Ints
    images: Ints
    velocities: Floats | None
    forces: Floats | None
    charges: Floats | None
    molecules: Ints | None
    diameters: Floats | None
    atom_masses: Floats | None
    dipoles: Floats | None
    masses: Floats | None
    bonds: Ints
    angles: Ints
    dihedrals: Ints
    impropers: Ints
    type_counts: dict[str, int]
    labels: dict[str, dict[int, str]]
    columns: dict[str, Array]
    step: int
    units: str | None
    numbered: bool
    assumed: tuple[str, ...]
    ase_cell: AseCell | None

    def __init__(
        self,
        box: Box,
        positions: ArrayLike,
        types: ArrayLike | None = None,
        ids: ArrayLike | None = None,
        *,
        images: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        forces: ArrayLike | None = None,
        charges: ArrayLike | None = None,
        molecules: ArrayLike | None = None,
        diameters: ArrayLike | None = None,
        atom_masses: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        masses: ArrayLike | None = None,
        bonds: ArrayLike = (),
        angles: ArrayLike = (),
        dihedrals: ArrayLike = (),
        impropers: ArrayLike = (),
        type_counts: Mapping[str, int] | None = None,
        labels: Mapping[str, Mapping[int, str]] | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
        step: int = 0,
        units: str | None = None,
        numbered: bool = True,
        assumed: tuple[str, ...] = (),
        ase_cell: AseCell | None = None,
    ) -> None:
        given = locals()
        rows: dict[str, Any] = {"positions": floats("positions", positions, (None, 3))}
        n = len(rows["positions"])
        rows["types"] = np.ones(n, np.int64) if types is None else ints("types", types, (n,))
        rows["ids"] = np.arange(1, n + 1) if ids is None else ints("ids", ids, (n,))
        rows["images"] = np.zeros((n, 3), np.int64) if images is None else ints("images", images, (n, 3))
        for name, (convert, shape) in _OPTIONAL.items():
            rows[name] = None if given[name] is None else convert(name, given[name], (n, *shape))
        others = {name: np.array(column) for name, column in (columns or {}).items()}
        for name, column in others.items():
            if column.shape[:1] != (n,):
                raise InputError(f"the column {name!r} must have one row for each of the {n} atoms")
        if np.any(np.diff(rows["ids"]) < 0):
            order = np.argsort(rows["ids"], kind="stable")
            rows = {name: None if array is None else array[order] for name, array in rows.items()}
            others = {name: column[order] for name, column in others.items()}
        terms = {f"{kind}s": ints(f"{kind}s", given[f"{kind}s"], (None, 1 + k)) for kind, k in TERM_SIZES.items()}
        vars(self).update(
            rows | terms,
            box=box,
            masses=None if masses is None else floats("masses", masses, (None,)),
            labels={kind: dict(names) for kind, names in (labels or {}).items() if names},
            columns=others,
            step=int(step),
            units=units,
            numbered=numbered,
            assumed=tuple(assumed),
            ase_cell=ase_cell,
        )
        vars(self)["type_counts"] = self._count_types(type_counts or {})
        self._validate()

    @classmethod
    def from_ase(
        cls, atoms: Any, units: str = "metal", elements: Sequence[str] | None = None, vacuum: float = 10.0
    ) -> Snapshot:
        """The snapshot of ASE's `Atoms`, with their velocities, masses and initial charges, in the same order.

        Each element is a type, labelled by its symbol. Where the atoms of an element differ in mass, there are
        `atom_masses` too. Cell, positions and velocities are turned into LAMMPS's frame, by `ase_cell.rotation`.

        Parameters
        ----------
        atoms
            The cell may be rotated, left-handed, partly periodic or missing.
        units
            The unit system to convert to: any but "lj". Default "metal".
        elements
            The symbol of each type in turn. By default the types are numbered as the elements first appear.
        vacuum
            The room on both sides of the atoms along an edge that the cell lacks, in angstroms. Default 10.
        """
        from lammps_ext.model.ase_atoms import snapshot_of

        return snapshot_of(atoms, units, elements, vacuum)

    def to_ase(self, elements: Sequence[str] | Mapping[Any, str] | None = None) -> Any:
        """ASE's `Atoms` in ASE's units, with the velocities, masses, charges and forces that the snapshot has.

        A snapshot from `from_ase` gets its own cell and orientation back, unless its box has changed.

        Parameters
        ----------
        elements
            The symbol of each type, as a list or by number or label. By default labels tell it, or else masses.
        """
        from lammps_ext.model.ase_atoms import atoms_of

        return atoms_of(self, elements)

    def _count_types(self, stated: Mapping[str, int]) -> dict[str, int]:
        used = {kind: np.abs(self.terms(kind)[:, 0]).max(initial=0) for kind in TERM_SIZES}
        used["atom"] = max(self.types.max(initial=1), 0 if self.masses is None else len(self.masses))
        return {kind: int(max(used[kind], stated.get(kind, 0), *self.labels.get(kind, ()))) for kind in KINDS}

    def _validate(self) -> None:
        if len(self) and self.ids[0] < 1:
            raise InputError(f"atom IDs start at 1, but one is {self.ids[0]}")
        repeated = self.ids[1:][np.diff(self.ids) == 0]
        if len(repeated):
            raise InputError(f"the atom ID {repeated[0]} is used more than once")
        if len(self) and self.types.min() < 1:
            raise InputError(f"atom types start at 1, but one is {self.types.min()}")
        if self.masses is not None and len(self.masses) < self.ntypes:
            raise InputError(f"masses needs one entry for each of the {self.ntypes} atom types")

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        terms = "".join(f", {len(self.terms(kind))} {kind}s" for kind in TERM_SIZES if len(self.terms(kind)))
        return f"<Snapshot of {len(self)} atoms of {self.ntypes} types{terms}, step {self.step}>"

    @property
    def ntypes(self) -> int:
        """The number of atom types."""
        return self.type_counts["atom"]

    @property
    def unwrapped(self) -> Floats:
        """Positions with the image flags applied."""
        return self.positions + self.images @ self.box.vectors

    def terms(self, kind: str) -> Ints:
        """The bonds, angles, dihedrals or impropers, by the singular of that name."""
        rows: Ints = getattr(self, f"{kind}s")
        return rows

    def index(self, ids: ArrayLike) -> Ints:
        """The rows that hold the atoms with these IDs."""
        wanted = np.asarray(ids, dtype=np.int64)
        rows = np.searchsorted(self.ids, wanted)
        missing = np.append(self.ids, -1)[rows] != wanted
        if np.any(missing):
            raise InputError(f"there is no atom with the ID {wanted[missing].flat[0]}")
        return np.asarray(rows, dtype=np.int64)

    def replace(self, **changes: Any) -> Snapshot:
        """A copy with some fields changed."""
        changes.setdefault("assumed", tuple(name for name in self.assumed if name not in changes))
        return Snapshot(**{field.name: getattr(self, field.name) for field in fields(self)} | changes)

    def select(self, keep: ArrayLike) -> Snapshot:
        """The atoms picked by a mask or by row numbers, with the terms that lie wholly among them."""
        rows = np.asarray(keep)
        names = ["positions", "types", "ids", "images", *_OPTIONAL]
        changes: dict[str, Any] = {name: getattr(self, name)[rows] for name in names if getattr(self, name) is not None}
        for kind in TERM_SIZES:
            terms = self.terms(kind)
            changes[f"{kind}s"] = terms[np.isin(terms[:, 1:], changes["ids"]).all(axis=1)]
        columns = {name: column[rows] for name, column in self.columns.items()}
        return self.replace(columns=columns, assumed=self.assumed, **changes)

    def strained(self, strain: ArrayLike) -> Snapshot:
        """A copy with the box and the atoms deformed about the lower corner: r' - lo = (1 + strain) (r - lo).

        LAMMPS wants the first edge along x and the second in the xy plane, so after a shear the system is turned
        into that frame, with its velocities and dipoles. Forces are dropped, and `columns` are copied as they are.

        Parameters
        ----------
        strain
            Without unit; 0.01 stretches by 1%. One number for all axes, one for each axis, a matrix, or six in
            Voigt's order (xx, yy, zz, yz, xz, xy), where a shear is the engineering one: twice the matrix element.

        >>> Snapshot(Box([0, 0, 0], [4, 4, 4]), [[2, 2, 2]]).strained([0.5, 0, 0]).positions.tolist()
        [[3.0, 2.0, 2.0]]
        """
        from lammps_ext.model.editing import strained

        return strained(self, strain)

    def replicated(self, nx: int, ny: int, nz: int = 1) -> Snapshot:
        """A larger system of nx * ny * nz copies along the edges, numbered as by LAMMPS's `replicate`.

        Copy k, with x counting fastest, adds k times the largest ID to its atom IDs, and likewise to its molecule IDs
        but 0. A bond joins nearest images: molecules stay whole even where image flags are missing, and a chain or
        sheet that is bonded through the boundary continues into the next copy. Forces are dropped.

        >>> Snapshot(Box([0, 0, 0], [4, 4, 4]), [[1, 1, 1]]).replicated(2, 1, 1).positions.tolist()
        [[1.0, 1.0, 1.0], [5.0, 1.0, 1.0]]
        """
        from lammps_ext.model.editing import replicated

        return replicated(self, nx, ny, nz)

    def without(self, ids: int | Iterable[int], whole_molecules: bool = False) -> Snapshot:
        """A copy without some atoms and the terms that they are in. The others keep their IDs. Forces are dropped.

        Parameters
        ----------
        ids
            One atom ID, or several. An unknown one is refused.
        whole_molecules
            Whether all atoms with the same molecule ID go too, unless that is 0. False by default.

        >>> Snapshot(Box([0, 0, 0], [4, 4, 4]), [[1, 1, 1], [2, 2, 2]]).without(1).ids.tolist()
        [2]
        """
        from lammps_ext.model.editing import without

        return without(self, ids, whole_molecules)

    def mask(self, group: ArrayLike | None, name: str = "all") -> Bools:
        """A group as one flag an atom. None stands for the group `name`, and only "all" is known here."""
        if group is None and name != "all":
            raise InputError(f"a snapshot has no groups: pass the group {name!r} as a mask, or use Simulation.evaluate")
        flags = np.ones(len(self), bool) if group is None else np.array(group)
        if flags.dtype != bool or flags.shape != (len(self),):
            raise InputError(f"a group must be a mask with one True or False for each of the {len(self)} atoms")
        return flags

    def require_finite(self) -> None:
        """Refuse positions that are NaN or infinite, which no geometry can be made of."""
        if not np.isfinite(self.positions).all():
            bad = self.ids[~np.isfinite(self.positions).all(axis=1)]
            raise InputError(f"the position of atom {bad[0]} is not finite")
