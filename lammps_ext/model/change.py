"""New values for some or all atoms, and the LAMMPS commands that set them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lammps_ext.model.arrays import Array, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word, render

#: The columns of each quantity in a dump file.
_COLUMNS = {
    "positions": ("x", "y", "z"),
    "images": ("ix", "iy", "iz"),
    "velocities": ("vx", "vy", "vz"),
    "charges": ("q",),
}


class Rows(NamedTuple):
    """The values of one quantity for the atoms with these IDs, which are sorted."""

    ids: Ints
    values: Array

    def updated(self, later: Rows) -> Rows:
        if np.array_equal(self.ids, later.ids):
            return later
        ids, first = np.unique(np.concatenate([later.ids, self.ids]), return_index=True)
        return Rows(ids, np.concatenate([later.values, self.values])[first])


@dataclass
class Change:
    """`rows` may have "positions" with their "images", "velocities", "charges" and "types".

    `box` is the box afterwards. If that is a new one, the change `resizes`, and has the positions of all atoms.
    """

    box: Box
    resizes: bool = False
    rows: dict[str, Rows] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return sum(ids.nbytes + values.nbytes for ids, values in self.rows.values())

    def then(self, later: Change) -> Change:
        """One change that does what this and a later one do."""
        rows = dict(self.rows)
        for name, new in later.rows.items():
            rows[name] = rows[name].updated(new) if name in rows else new
        box = self.box if self.resizes and not later.resizes else later.box
        return Change(box, self.resizes or later.resizes, rows)

    def commands(self, path: Path) -> tuple[list[str], dict[str, str]]:
        """The commands, and by its name the text of the dump file at `path`, if they read one."""
        lines = [resizing_command(self.box)] if self.resizes else []
        files, dumped = {}, []
        if "positions" in self.rows:
            ids = self.rows["positions"].ids
            dumped = [name for name in _COLUMNS if name in self.rows and np.array_equal(self.rows[name].ids, ids)]
            columns = {label: column for name in dumped for label, column in self._columns(name).items()}
            files[path.name] = _dump(self.box, ids, columns)
            lines.append(render("read_dump", path, 0, *columns, "box", "no", "timestep", "no"))
        # Without positions, `read_dump` would set the image flags to zero.
        for name in ("velocities", "charges"):
            if name in self.rows and name not in dumped:
                lines += _set_commands(self.rows[name].ids, self._columns(name))
        if "types" in self.rows:
            lines += _type_commands(self.rows["types"])
        return lines, files

    def _columns(self, name: str) -> dict[str, Array]:
        ids, values = self.rows[name]
        return dict(zip(_COLUMNS[name][: self.box.dimension], values.reshape(len(ids), -1).T, strict=False))


def resizing_command(box: Box) -> str:
    """The `change_box` that leads to this box. It takes the atoms along, so that none is left outside."""
    words: list[Word] = []
    for axis, lo, hi in zip("xyz"[: box.dimension], box.lo, box.hi, strict=False):
        words += [axis, "final", lo, hi]
    for name, tilt in zip(("xy", "xz", "yz")[: 3 if box.dimension == 3 else 1], box.tilt or (), strict=False):
        words += [name, "final", tilt]
    return render("change_box", "all", *words, "remap", "units", "box")


def _set_commands(ids: Ints, columns: dict[str, Array]) -> list[str]:
    settings = [
        [f"{'charge' if label == 'q' else label} {value!r}" for value in column.tolist()]
        for label, column in columns.items()
    ]
    return [f"set atom {atom} {' '.join(row)}" for atom, *row in zip(ids.tolist(), *settings, strict=True)]


def _type_commands(rows: Rows) -> list[str]:
    """One `set` for each stretch of consecutive IDs with one type."""
    ids, types = rows
    starts = np.flatnonzero(np.r_[True, (np.diff(ids) != 1) | (np.diff(types) != 0)])
    ends = np.r_[starts[1:], len(ids)] - 1
    return [f"set atom {ids[start]}*{ids[end]} type {types[start]}" for start, end in zip(starts, ends, strict=True)]


def _dump(box: Box, ids: Ints, columns: dict[str, Array]) -> str:
    """A dump file of one frame. Of its box, `read_dump ... box no` heeds only whether it is triclinic."""
    lines = ["ITEM: TIMESTEP", "0", "ITEM: NUMBER OF ATOMS", str(len(ids))]
    lines.append("ITEM: BOX BOUNDS xy xz yz pp pp pp" if box.triclinic else "ITEM: BOX BOUNDS pp pp pp")
    lines += ["0 1 0" if box.triclinic else "0 1"] * 3
    lines.append(f"ITEM: ATOMS id {' '.join(columns)}")
    rows = zip(ids.tolist(), *(column.tolist() for column in columns.values()), strict=True)
    lines += [" ".join(map(repr, row)) for row in rows]
    return "\n".join([*lines, ""])
