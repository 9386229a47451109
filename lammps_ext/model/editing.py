"""New snapshots from old ones: strain, replication and deletion."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints, floats, ints
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot

MAX_ATOMS = 100_000_000
_VOIGT = [[0, 5, 4], [5, 1, 3], [4, 3, 2]]
_COPIED = ("types", "velocities", "charges", "diameters", "atom_masses", "dipoles")


def _strain_matrix(strain: ArrayLike, dimension: int) -> Floats:
    values = floats("strain", strain, np.array(strain, dtype=object).shape)
    if not np.isfinite(values).all():
        raise InputError("a strain must be finite")
    matrix = np.zeros((3, 3))
    if values.shape in ((), (dimension,)):
        matrix[range(dimension), range(dimension)] = values
    elif values.shape == (6,):
        matrix = (values * [1, 1, 1, 0.5, 0.5, 0.5])[np.array(_VOIGT)]
    elif values.shape in ((3, 3), (dimension, dimension)):
        matrix[: len(values), : len(values)] = values
    else:
        raise InputError(
            f"a strain is one number, one for each of the {dimension} axes, six (xx, yy, zz, yz, xz, xy) or a matrix, "
            f"not an array of the shape {values.shape}"
        )
    if dimension == 2 and (matrix[2].any() or matrix[:, 2].any()):
        raise InputError("a system in two dimensions cannot be strained along z")
    if np.linalg.det(np.eye(3) + matrix) <= 0 or np.diag(matrix).min() <= -1:
        raise InputError("this strain flattens the box or turns it inside out: a compression by 1% is -0.01")
    return matrix


def _with_edges(box: Box, edges: Floats) -> Box:
    """The box with the same lower corner and boundaries. A triclinic one stays so, even with no tilt."""
    tilt = edges[[1, 2, 2], [0, 0, 1]]
    hi = np.where(np.diag(edges) == box.lengths, box.hi, box.lo + np.diag(edges))
    return Box(box.lo, hi, tilt if box.triclinic or tilt.any() else None, box.periodic, box.dimension)


def strained(atoms: Snapshot, strain: ArrayLike) -> Snapshot:
    """See `Snapshot.strained`."""
    box = atoms.box
    stretch = (np.eye(3) + _strain_matrix(strain, box.dimension)).T  # it acts on rows
    rotation = Box.from_vectors(box.vectors @ stretch)[1]
    mapping = stretch @ rotation
    turned = {
        name: getattr(atoms, name) @ rotation for name in ("velocities", "dipoles") if getattr(atoms, name) is not None
    }
    return atoms.replace(
        box=_with_edges(box, box.vectors @ mapping),
        positions=atoms.positions + (atoms.positions - box.lo) @ (mapping - np.eye(3)),
        forces=None,
        **turned,
    )


def without(atoms: Snapshot, ids: int | Iterable[int], whole_molecules: bool = False) -> Snapshot:
    """See `Snapshot.without`."""
    listed = np.ravel(list(ids) if isinstance(ids, Iterable) and not isinstance(ids, np.ndarray) else ids)
    if listed.dtype == bool:
        raise InputError("without takes atom IDs, not a mask: pass atoms.ids[mask]")
    gone = np.zeros(len(atoms), bool)
    gone[atoms.index(ints("ids", listed, (None,)))] = True
    if whole_molecules:
        if atoms.molecules is None:
            raise InputError("whole_molecules needs molecule IDs, and this snapshot has none")
        gone |= np.isin(atoms.molecules, atoms.molecules[gone]) & (atoms.molecules != 0)
    return atoms.select(~gone).replace(forces=None)


def replicated(atoms: Snapshot, nx: int, ny: int, nz: int) -> Snapshot:
    """See `Snapshot.replicated`."""
    box, counts = atoms.box, ints("the numbers of copies", [nx, ny, nz], (3,))
    copies = math.prod(counts.tolist())
    if counts.min() < 1 or copies * max(len(atoms), 1) > MAX_ATOMS:
        raise InputError(
            f"there must be at least one copy along each axis and at most {MAX_ATOMS:,} atoms, not {nx} x {ny} x {nz} "
            f"copies of {len(atoms)}"
        )
    if box.dimension == 2 and nz != 1:
        raise InputError("a system in two dimensions cannot be replicated along z")
    atoms.require_finite()
    cells = np.indices(counts[::-1].tolist()).reshape(3, -1).T[:, None, ::-1]  # (copy, 1, axis), with x fastest
    flags = _consistent_images(atoms, counts)
    images, homes = np.divmod(cells + flags * box.repeats, counts)
    id_step = atoms.ids.max(initial=0)

    def tiled(values: Array) -> Array:
        return np.tile(values, (copies, *[1] * (values.ndim - 1)))

    changes: dict[str, Any] = {
        name: tiled(getattr(atoms, name)) for name in _COPIED if getattr(atoms, name) is not None
    }
    if atoms.molecules is not None:
        offsets = np.arange(copies)[:, None] * atoms.molecules.max(initial=0)
        changes["molecules"] = (atoms.molecules + offsets * (atoms.molecules > 0)).ravel()
    for kind in TERM_SIZES:
        terms = atoms.terms(kind)
        rows = atoms.index(terms[:, 1:])
        # Only a term that closes a loop through the boundary reaches into another copy.
        reach = _term_images(atoms, kind, rows, counts) - flags[rows] * box.repeats
        x, y, z = np.moveaxis((cells[:, None] + reach - reach[:, :1]) % counts, -1, 0)
        members = terms[:, 1:] + id_step * (x + counts[0] * (y + counts[1] * z))
        changes[f"{kind}s"] = np.column_stack([tiled(terms[:, 0]), members.reshape(-1, rows.shape[1])])
    return atoms.replace(
        box=_with_edges(box, box.vectors * counts[:, None]),
        positions=(atoms.positions + homes @ box.vectors).reshape(-1, 3),
        ids=(atoms.ids + id_step * np.arange(copies)[:, None]).ravel(),
        images=images.reshape(-1, 3),
        forces=None,
        columns={name: tiled(column) for name, column in atoms.columns.items()},
        assumed=("images",) if "images" in atoms.assumed and not images.any() else (),
        **changes,
    )


def _crossings(atoms: Snapshot, start: Ints, end: Ints, counts: Ints) -> Ints:
    """Which image of each atom in the rows `end` is nearest to its partner in the rows `start`."""
    box = atoms.box
    vectors, inverse = atoms.positions[end] - atoms.positions[start], np.linalg.inv(box.vectors)
    shortest = box.minimum_image(vectors)
    for edge in box.vectors[(counts > 1) & box.repeats]:
        tied = np.abs(np.abs(shortest @ edge) / (edge @ edge) - 0.5) < 1e-9
        if tied.any():
            raise InputError(
                f"the bonded atoms {atoms.ids[start[tied][0]]} and {atoms.ids[end[tied][0]]} are half a box apart, so "
                "it is unclear which of their copies are joined: start from a larger cell"
            )
    return np.rint((shortest - vectors) @ inverse).astype(np.int64)


def _consistent_images(atoms: Snapshot, counts: Ints) -> Ints:
    """Image flags that keep bonded atoms together. The first atom of each bonded piece keeps its own."""
    bonds, count = atoms.index(atoms.bonds[:, 1:]), len(atoms)
    start, end = bonds.T
    if np.array_equal(atoms.images[end] - atoms.images[start], _crossings(atoms, start, end, counts)):
        return atoms.images
    from scipy import sparse

    def graph(links: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count + 1, count + 1))

    # One walk covers all pieces, from an extra node that is linked to the first atom of each.
    pieces = sparse.csgraph.connected_components(graph(bonds), directed=False)[1][:count]
    firsts = np.unique(pieces, return_index=True)[1]
    links = np.concatenate([bonds, np.column_stack([np.full(len(firsts), count), firsts])])
    parents = sparse.csgraph.breadth_first_order(graph(links), count, directed=False)[1][:count].astype(np.int64)
    parents[firsts] = firsts
    steps = _crossings(atoms, parents, np.arange(count), counts)
    while np.any(parents[parents] != parents):  # each pass doubles the length of the paths that are summed
        steps, parents = steps + steps[parents], parents[parents]
    return np.asarray(atoms.images[parents] + steps)


def _term_images(atoms: Snapshot, kind: str, rows: Ints, counts: Ints) -> Ints:
    """For each term, the images of its atoms that lie together, in the shape (term, atom, axis)."""
    size = rows.shape[1]
    if kind == "improper":
        centres = np.repeat(_centres(atoms, rows), size)
        return _crossings(atoms, centres, rows.ravel(), counts).reshape(-1, size, 3)
    previous = np.column_stack([rows[:, 0], rows[:, :-1]])
    return _crossings(atoms, previous.ravel(), rows.ravel(), counts).reshape(-1, size, 3).cumsum(axis=1)


def _centres(atoms: Snapshot, rows: Ints) -> Ints:
    """The atom of each improper that has most bonds to its others. The styles disagree about its place."""
    bonds = np.sort(atoms.index(atoms.bonds[:, 1:]), axis=1) @ [len(atoms), 1]
    degrees = np.zeros(rows.shape, np.int64)
    for pair in map(list, itertools.combinations(range(4), 2)):
        degrees[:, pair] += np.isin(np.sort(rows[:, pair], axis=1) @ [len(atoms), 1], bonds)[:, None]
    return np.asarray(rows[np.arange(len(rows)), degrees.argmax(axis=1)])
