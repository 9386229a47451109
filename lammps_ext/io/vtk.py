"""Diffraction patterns as VTK files, laid out as `fix saed/vtk` writes them. A point that is no node holds -1."""

from __future__ import annotations

import itertools
import math
import re

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import read_table, to_float, to_int
from lammps_ext.io.text import PathLike, read_text, whole_file
from lammps_ext.model.arrays import norms
from lammps_ext.model.pattern import Pattern

MAX_POINTS = 500_000_000
_NOTE = re.compile(r"; zone (\S+ \S+ \S+); kmax (\S+); frames (\d+); basis (.*)")


def write_vtk(pattern: Pattern, path: PathLike, name: str = "saed") -> None:
    """Write the block around the nodes, with every digit.

    The title line also notes the zone and the mesh. VTK has no tilted grids of this kind, so other programs show the
    mesh of a triclinic box upright.
    """
    if not len(pattern):
        raise InputError("the pattern has no nodes: raise kmax or dr_ewald")
    low, high = pattern.indices.min(axis=0), pattern.indices.max(axis=0)
    spacing = np.diag(pattern.basis) if np.count_nonzero(pattern.basis) == 3 else norms(pattern.basis)
    if pattern.zone is None:
        high = np.maximum(np.ceil(pattern.kmax / spacing).astype(int), high)
        low = np.minimum(-high, low)
    shape = (high - low + 1).tolist()
    if math.prod(shape) > MAX_POINTS:
        raise InputError(
            f"a VTK file would have {math.prod(shape):,} points, and the limit is {MAX_POINTS:,}: write .npz"
        )

    def words(values: ArrayLike) -> str:
        return " ".join(map(repr, np.ravel(values).tolist()))

    note = (
        f"; zone {' '.join(f'{z:g}' for z in pattern.zone or (0, 0, 0))}; kmax {pattern.kmax:g}; frames "
        f"{pattern.frames}"
    )
    header = (
        f"# vtk DataFile Version 3.0 c_{name}\nImage data set{note}; basis {words(pattern.basis[np.triu_indices(3)])}\n"
        f"ASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS {words(shape)}\nASPECT_RATIO {words(spacing)}\n"
        f"ORIGIN {words(low * spacing)}\nPOINT_DATA {math.prod(shape)}\nSCALARS intensity float\nLOOKUP_TABLE default\n"
    )
    starts = np.searchsorted(pattern.indices[:, 2], np.arange(low[2], high[2] + 2))
    with whole_file(path) as stream:
        stream.write(header.encode())
        for start, stop in itertools.pairwise(starts):
            lines = np.full(shape[0] * shape[1], "-1", dtype=object)
            # Programs read these as single precision, and stumble over what is too small for that.
            values = np.where(pattern.intensity[start:stop] < 1e-37, 0.0, pattern.intensity[start:stop])
            lines[(pattern.indices[start:stop, :2] - low[:2]) @ [1, shape[0]]] = list(map(repr, values.tolist()))
            stream.write(("\n".join(lines) + "\n").encode())


def read_vtk(path: PathLike) -> Pattern:
    """A pattern that `write_vtk` or LAMMPS wrote. LAMMPS's files have six digits, and do not tell the zone."""
    head, *rest = re.split(r"^\s*LOOKUP_TABLE.*\n", read_text(path), maxsplit=1, flags=re.M | re.I)
    header = {words[0].upper(): (n, words[1:]) for n, line in enumerate(head.split("\n"), 1) if (words := line.split())}

    def triple(*names: str) -> list[float]:
        line, words = next((header[name] for name in names if name in header), (None, []))
        try:
            if len(words) != 3 or not rest:
                raise InputError(f"expected a VTK file of structured points, with {names[0]} X Y Z and a LOOKUP_TABLE")
            return [to_int(word) if names[0] == "DIMENSIONS" else to_float(word) for word in words]
        except InputError as error:
            raise FileFormatError(path, line, str(error)) from None

    shape, spacing, origin = triple("DIMENSIONS"), np.array(triple("ASPECT_RATIO", "SPACING")), triple("ORIGIN")
    values = read_table(path, head.count("\n") + 2, rest[0].split("\n"), ["intensity"])[:, 0]
    if len(values) != math.prod(shape) or min(*shape, *spacing) <= 0:
        raise FileFormatError(
            path, None, f"expected {math.prod(shape)} values on a positive spacing, found {len(values)}"
        )
    places = np.flatnonzero(values >= 0)
    indices = np.column_stack(np.unravel_index(places, list(map(int, shape[::-1])))[::-1]) + np.rint(origin / spacing)
    basis, zone, frames = np.diag(spacing), None, 1
    kmax = float(norms(indices @ basis).max(initial=0)) * (1 + 1e-9)
    if note := _NOTE.search("\n".join(" ".join(line.split()) for line in head.split("\n"))):
        try:
            basis[np.triu_indices(3)] = [to_float(word) for word in note.group(4).split()]
            zone, kmax, frames = (
                tuple(map(to_float, note.group(1).split())),
                to_float(note.group(2)),
                int(note.group(3)),
            )
        except ValueError as error:
            raise FileFormatError(path, 2, f"the note about the mesh is damaged: {error}") from None
    return Pattern(indices.astype(np.int32), basis, values[places], kmax, zone if any(zone or ()) else None, frames)
