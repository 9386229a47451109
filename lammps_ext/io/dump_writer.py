"""Snapshots as a LAMMPS text dump."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.coordinates import FORMS
from lammps_ext.io.dump import format_header
from lammps_ext.io.numbers import format_rows
from lammps_ext.io.text import PathLike, whole_file
from lammps_ext.model.arrays import Array
from lammps_ext.model.ase_atoms import Structure, as_snapshot, is_ase
from lammps_ext.model.elements import ATOMIC_WEIGHTS
from lammps_ext.model.snapshot import Snapshot

_BLOCK_ROWS = 100_000
_FIELDS = {
    "images": ("ix", "iy", "iz"),
    "velocities": ("vx", "vy", "vz"),
    "forces": ("fx", "fy", "fz"),
    "charges": ("q",),
    "molecules": ("mol",),
    "diameters": ("diameter",),
    "atom_masses": ("mass",),
    "dipoles": ("mux", "muy", "muz"),
}
_COORDINATES = {axis + form for axis in "xyz" for form in FORMS}
_TEXT = ("element", "typelabel")
_WORD = re.compile(r"[!-~]+")


def write_dump(frames: Structure | Iterable[Structure], path: PathLike, columns: Sequence[str] | None = None) -> int:
    """Write a text dump with every digit, a frame at a time, and return the number of frames.

    The file appears when the last frame is written. If `frames` raises an exception, an older file stays as it was.

    Parameters
    ----------
    frames
        One snapshot, or any iterable of them, such as `io.read_frames(...)`. Each keeps its `step`. ASE's `Atoms`
        are written in metal units, with the number of the frame as the step.
    path
        The file. A name that ends in `.gz` is compressed.
    columns
        What follows `id type x y z`, by LAMMPS's names, such as `["vx", "vy", "vz"]`. By default all that a frame
        has: `ix iy iz`, `vx vy vz`, `fx fy fz`, `q`, `mol`, `diameter`, `mass`, `mux muy muz`, its own `columns`,
        and `element` if its type labels are chemical symbols. In `columns`, a table `c_s` becomes `c_s[1]`,
        `c_s[2]` and so on.
    """
    listed: Any = [frames] if isinstance(frames, Snapshot) or is_ase(frames) else frames
    if isinstance(listed, str) or not isinstance(listed, Iterable):
        raise InputError(f"write_dump takes the snapshots first and then the path, but the first is {frames!r:.80}")
    count, first_units = 0, None
    with whole_file(path) as stream:
        for frame in listed:
            atoms = as_snapshot(frame).replace(step=count) if is_ase(frame) else frame
            if not isinstance(atoms, Snapshot):
                raise InputError(f"frame {count} must be a Snapshot or ASE's Atoms, not {atoms!r:.80}")
            atoms.require_finite()
            table = _table(atoms, columns.split() if isinstance(columns, str) else columns)
            units = f"ITEM: UNITS\n{atoms.units}\n" if atoms.units and not count else ""
            if not count:
                first_units = atoms.units
            elif atoms.units not in (None, first_units) and first_units:
                raise InputError(f"frame {count} is in {atoms.units} units, but the first is in {first_units} units")
            stream.write((units + format_header(atoms, table)).encode())
            for start in range(0, len(atoms), _BLOCK_ROWS):
                stream.write(format_rows(*(values[start : start + _BLOCK_ROWS] for values in table.values())).encode())
            count += 1
        if not count:
            raise InputError(f"there are no frames to write to {os.fspath(path)}")
    return count


def _table(atoms: Snapshot, wanted: Sequence[str] | None) -> dict[str, Array]:
    """The columns of a frame, by name."""
    table: dict[str, Array] = {"id": atoms.ids, "type": atoms.types, **dict(zip("xyz", atoms.positions.T, strict=True))}
    further = _field_columns(atoms)
    for name, values in _own_columns(atoms):
        if name in table or name in further or name in _COORDINATES:
            if wanted is None:
                raise InputError(f"the column {name!r} has the name of one of the snapshot's fields: rename it")
        else:
            further[name] = values
    further |= _element_column(atoms)
    for name in further if wanted is None else [name for name in wanted if name not in table]:
        if name not in further:
            raise InputError(f"step {atoms.step} has no column {name!r}, only {' '.join([*table, *further])}")
        table[name] = _writable(name, further[name])
    return table


def _field_columns(atoms: Snapshot) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for field, names in _FIELDS.items():
        if (values := getattr(atoms, field)) is not None and field not in atoms.assumed:
            columns.update(zip(names, values.reshape(len(atoms), len(names)).T, strict=True))
    return columns


def _own_columns(atoms: Snapshot) -> Iterable[tuple[str, Array]]:
    for name, values in atoms.columns.items():
        if values.ndim == 1:
            yield name, values
        else:
            flat = values.reshape(len(atoms), int(np.prod(values.shape[1:])))
            yield from ((f"{name}[{k}]", column) for k, column in enumerate(flat.T, 1))


def _element_column(atoms: Snapshot) -> dict[str, Array]:
    """The type labels, if each is a chemical symbol. ASE cannot read a dump with any other text."""
    labels = atoms.labels.get("atom", {})
    if not labels or "element" in atoms.columns or not labels.keys() >= set(np.unique(atoms.types).tolist()):
        return {}
    names = np.array([labels.get(number, "") for number in range(atoms.ntypes + 1)])
    return {"element": names[atoms.types]} if set(labels.values()) <= ATOMIC_WEIGHTS.keys() else {}


def _writable(name: str, values: Array) -> Array:
    if not _WORD.fullmatch(name):
        raise InputError(f"the name of a dump's column must be one word of ASCII, not {name!r}")
    if name in _TEXT and values.dtype.kind == "U":
        if bad := [word for word in np.unique(values).tolist() if not _WORD.fullmatch(word)]:
            raise InputError(f"each entry of the column {name!r} must be one word of ASCII, not {bad[0]!r}")
        return values
    if values.dtype.kind not in "biuf":
        raise InputError(f"the column {name!r} must hold real numbers, not {values.dtype}: leave it out with columns=")
    # A reader of dumps makes floats of everything, but ASE and LAMMPS want LAMMPS's integer properties whole.
    is_whole = name.startswith(("i_", "i2_")) and np.isfinite(values).all() and np.all(values == np.rint(values))
    return values.astype(np.int64) if values.dtype.kind == "b" or is_whole else values
