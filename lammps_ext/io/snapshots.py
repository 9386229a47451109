"""Snapshots from a file of any kind: a dump, a data file, or whatever ASE reads."""

from __future__ import annotations

import collections
import itertools
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import Error, FileFormatError, InputError, InstallationError
from lammps_ext.io.data import read_data
from lammps_ext.io.dump import read_dump
from lammps_ext.io.text import PathLike, text_chunks
from lammps_ext.model.ase_atoms import ase_module, snapshot_of
from lammps_ext.model.snapshot import Snapshot


def _head(path: PathLike) -> str:
    try:
        with closing(text_chunks(path)) as chunks:
            return next(chunks, "")[:20_000]
    except FileFormatError as error:
        with open(path, "rb") as stream:
            if "binary" not in error.problem or re.search(rb"^ITEM:|xlo\s+xhi", stream.read(20_000)):
                raise
        return "\0"


def _through_ase(path: PathLike) -> Iterator[Snapshot]:
    try:
        frames = ase_module("ase.io").iread(os.fspath(path), index=":", parallel=False, do_not_split_by_at_sign=True)
        with warnings.catch_warnings():  # ASE finds mpi4py loaded and warns of it once, even for a serial read
            warnings.filterwarnings("ignore", "MPI was initialized in ase.parallel")
            first = list(itertools.islice(frames, 1))
        for atoms in itertools.chain(first, frames):
            yield snapshot_of(atoms, vacuum=0).replace(assumed=("images",))
    except InstallationError as error:
        raise FileFormatError(path, None, f"this is no LAMMPS dump or data file. For other formats, {error}") from None
    except Error:
        raise
    except Exception as error:  # each of ASE's readers fails in its own way
        raise FileFormatError(
            path, None, f"this is no LAMMPS dump or data file, and ASE cannot read it ({error!r:.200})"
        ) from None


def _is_flat(atoms: Snapshot) -> bool:
    """Whether the atoms lie in one plane of a box so thin that it can only be that of a 2D simulation."""
    if len(atoms) < 2 or np.ptp(atoms.positions[:, 2]) > 0:
        return False
    x, y, z = atoms.box.lengths
    if z >= max(x, y) or z >= 3 * np.sqrt(x * y / len(atoms)):
        return False
    # A molecule in a large box has a wide mean spacing, but the box is deep beside its bonds.
    for position in atoms.positions[:: max(len(atoms) // 10, 1)]:
        distances = np.linalg.norm(atoms.positions - position, axis=1)
        if z < 5 * np.partition(distances, 1)[1]:
            return True
    return False


def read_frames(
    path: PathLike, atom_style: str | None = None, periodic: ArrayLike | None = None, dimension: int | None = None
) -> Iterator[Snapshot]:
    """Each frame of a file in turn, without holding the others.

    No file states its `dimension`, so it is 2 where all atoms have one z and the box is thin: less deep than it is
    wide, than three mean spacings, and than five distances between neighbours. A data file does not state its
    boundaries either, and is taken to be `periodic`.
    """
    head = _head(path)
    if not head.strip():
        raise FileFormatError(path, None, "the file is empty")
    if head.lstrip().upper().startswith("ITEM:"):
        frames = read_dump(path)
    elif re.search(r"^\s*\S+\s+atoms\s*(#.*)?$", head, re.M | re.I) and re.search(r"xlo\s+xhi|avec", head, re.I):
        frames = iter([read_data(path, atom_style)])
    else:
        frames = _through_ase(path)
    for atoms in frames:
        box = replace(atoms.box, dimension=dimension or (2 if _is_flat(atoms) else 3))
        vars(atoms)["box"] = box if periodic is None else replace(box, periodic=periodic)  # type: ignore[arg-type]
        yield atoms


def read_snapshot(
    path: PathLike,
    frame: int = -1,
    atom_style: str | None = None,
    periodic: ArrayLike | None = None,
    dimension: int | None = None,
) -> Snapshot:
    """One frame of a file, counted from 0 or from the end; by default the last. The rest is as for `read_frames`."""
    frames = read_frames(path, atom_style, periodic, dimension)
    kept = list(itertools.islice(frames, frame, frame + 1) if frame >= 0 else collections.deque(frames, -frame))
    if len(kept) < max(1, -frame):
        raise InputError(f"{os.fspath(path)} has no frame {frame}")
    return kept[0]
