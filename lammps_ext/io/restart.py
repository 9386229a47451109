"""What is read from a binary restart file: whether it is whole, and the coefficients of angle_style mesocnt."""

from __future__ import annotations

import gzip
import os
import struct

import numpy as np

from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats

#: Force-field settings stand before the atoms, so only this much of a file is searched.
_HEAD = 64 << 20
_NAME = struct.pack("=i", 8) + b"mesocnt\0"
#: LAMMPS begins a restart file with this, and ends it with this.
_MARK = b"LammpS RestartT\0"


def is_whole_restart(path: PathLike) -> bool:
    """Whether a restart file has its end."""
    with open(path, "rb") as stream:
        stream.seek(max(os.path.getsize(path) - len(_MARK), len(_MARK)))
        return stream.read() == _MARK


def mesocnt_coefficients(path: PathLike, rounded: Floats) -> Floats | None:
    """The exact rows (buckling flag, K_H, K_B, buckling angle in radians), one for each angle type.

    The layout of restart files is not documented. So the bytes after each mention of the style are tried, and are
    believed only if they are the `rounded` values that LAMMPS itself prints after reading the file.
    """
    with open(path, "rb") as raw:
        head = (gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw).read(_HEAD)
    count = len(rounded)
    for after in head.split(_NAME)[1:]:
        if len(after) >= 28 * count:
            flags, doubles = (
                np.frombuffer(after, np.int32, count),
                np.frombuffer(after, np.float64, 3 * count, 4 * count),
            )
            rows = np.column_stack([flags, *doubles.reshape(3, count)])
            with np.errstate(all="ignore"):
                shown = np.column_stack([rows[:, :3], np.degrees(rows[:, 3])])
                used = np.column_stack([np.ones((count, 2), bool), flags != 0, flags != 0])
                if np.allclose(shown[used], rounded[used], rtol=1e-5, atol=0):
                    return rows
    return None
