"""What is read from a binary restart file: whether it is whole, its type labels, and the bytes of its force styles."""

from __future__ import annotations

import gzip
import os
import re
import struct
import sys
from collections.abc import Mapping

import numpy as np

from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats

#: Force-field settings stand before the atoms, so only this much of a file is searched.
_HEAD = 64 << 20
_NAME = struct.pack("=i", 8) + b"mesocnt\0"
#: LAMMPS begins a restart file with this, and ends it with this.
_MARK = b"LammpS RestartT\0"
#: The numbers that stand before the type labels and each force style.
_TAGS = {"labels": 72, "pair": 39, "bond": 40, "angle": 41, "dihedral": 42, "improper": 43}


def read_head(path: PathLike) -> bytes:
    """The part of a restart file that has the force field."""
    with open(path, "rb") as raw:
        return (gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw).read(_HEAD)


def stored_text(text: str) -> bytes:
    """A string as a restart file holds it."""
    return struct.pack("=i", len(text.encode()) + 1) + text.encode() + b"\0"


def after_style(head: bytes, kind: str, name: str) -> bytes | None:
    """All that follows the name of a force style, or None if the file does not have that style."""
    for suffix in ("", "/omp", "/opt", "/gpu", "/intel", "/kk"):
        _, found, rest = head.partition(struct.pack("=i", _TAGS[kind]) + stored_text(name + suffix))
        if found:
            return rest
    return None


def type_labels(head: bytes, counts: Mapping[str, int]) -> dict[str, dict[int, str]] | None:
    """The labels by kind and type, given the number of types of each kind in the file's order. None without labels."""
    for match in re.finditer(re.escape(struct.pack("=ii", _TAGS["labels"], 1)), head):
        place, labels = match.end(), {kind: dict[int, str]() for kind in counts}
        for kind, number in ((kind, number) for kind, count in counts.items() for number in range(1, count + 1)):
            size = int.from_bytes(head[place : place + 4], sys.byteorder)
            label = head[place + 4 : place + 4 + min(size, 1024)].partition(b"\0")[0].decode(errors="replace")
            if not head.startswith(stored_text(label), place):
                break
            if label:
                labels[kind][number] = label
            place += 4 + size
        else:
            if head.startswith(struct.pack("=i", -1), place):
                return labels
    return None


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
    head, count = read_head(path), len(rounded)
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
