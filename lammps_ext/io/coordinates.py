"""Positions and image flags from the columns of a dump. Each axis may be plain, scaled, unwrapped or both."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.box import Box

#: What follows x, y or z in the name of a coordinate.
FORMS = ("", "s", "u", "su")


def _with_z(columns: Mapping[str, Array]) -> dict[str, Array]:
    """The columns, with one z for all atoms if the dump has none."""
    if any(f"z{form}" in columns for form in FORMS):
        return dict(columns)
    zeros = np.zeros_like(next(iter(columns.values())))
    if "x" in columns or "xu" in columns:
        return {**columns, "z": zeros, "zu": zeros}
    return {**columns, "zs": zeros + 0.5, "zsu": zeros + 0.5}


def _turned(columns: dict[str, Array], box: Box, rotation: Floats) -> dict[str, Array]:
    """The columns in the frame of a general triclinic box. Lengths can be turned only where all three are there."""
    columns = dict(columns)
    for names in (["x", "y", "z"], ["xu", "yu", "zu"]):
        present = [columns.pop(name) for name in names if name in columns]
        if len(present) == 3:
            columns.update(zip(names, ((np.column_stack(present) - box.lo) @ rotation + box.lo).T, strict=True))
    return columns


def _fractions(columns: Mapping[str, Array], box: Box) -> tuple[dict[str, Array], set[str]]:
    """Each scaled coordinate that follows from the columns, and the names of the lengths that they came from.

    Under a tilt, a length along x holds shares of y and z, so these must be known in the same form.
    """
    scaled = {name: columns[name] for name in ("xs", "ys", "zs", "xsu", "ysu", "zsu") if name in columns}
    used = set()
    for k, axis in [(2, "z"), (1, "y"), (0, "x")]:
        for form in ("", "u"):
            tilts = {f"{'xyz'[j]}s{form}": box.vectors[j, k] for j in range(k + 1, 3) if box.vectors[j, k]}
            if axis + form in columns and tilts.keys() <= scaled.keys():
                start = box.lo[k] + sum(tilt * scaled[name] for name, tilt in tilts.items())
                scaled[f"{axis}s{form}"] = (columns[axis + form] - start) / box.vectors[k, k]
                used.add(axis + form)
        if (flags := columns.get(f"i{axis}")) is not None:
            if f"{axis}s" in scaled:
                scaled.setdefault(f"{axis}su", scaled[f"{axis}s"] + flags)
            elif f"{axis}su" in scaled:
                scaled[f"{axis}s"] = scaled[f"{axis}su"] - flags
    return scaled, used


def _by_axis(columns: Mapping[str, Array], box: Box) -> tuple[Floats, Floats]:
    """Positions and image flags from any mix of forms, by way of the scaled coordinates."""
    scaled, used = _fractions(columns, box)
    fractions, images = np.zeros((2, len(next(iter(scaled.values()), [])), 3))
    for k, axis in enumerate("xyz"):
        wrapped, unwrapped = scaled.get(f"{axis}s"), scaled.get(f"{axis}su")
        if wrapped is None:
            if unwrapped is None:
                raise InputError(
                    "the box is tilted, so this mix of coordinates does not tell where the atoms are: "
                    "dump x, y and z in one form"
                )
            wrapped = unwrapped - np.floor(unwrapped) if box.periodic[k] else unwrapped
        fractions[:, k] = wrapped
        images[:, k] = columns.get(f"i{axis}", 0 if unwrapped is None else np.rint(unwrapped - wrapped))
    positions = box.lo + fractions @ box.vectors
    for k, axis in enumerate("xyz"):  # a length that the file states keeps its last digit
        if axis in used:
            positions[:, k] = columns[axis]
        elif f"{axis}u" in used and f"{axis}s" not in columns:
            positions[:, k] = columns[f"{axis}u"] - images @ box.vectors[:, k]
    return positions, images


def positions_and_images(columns: Mapping[str, Array], box: Box, rotation: Floats | None) -> tuple[Floats, Floats]:
    """Wrapped positions and image flags, each of shape (atoms, 3). A flag that the columns do not tell is 0.

    `rotation` is that of `Box.from_vectors`, for a general triclinic box.
    """
    if not all(any(axis + form in columns for form in FORMS) for axis in "xy"):
        raise InputError(f"expected the columns x y z, each plain or as xs, xu or xsu, found {' '.join(columns)}")
    columns = _with_z(columns)
    if rotation is not None and not np.array_equal(rotation, np.eye(3)):
        columns = _turned(columns, box, rotation)
    if {"x", "y", "z"} <= columns.keys() and not any(axis + form in columns for axis in "xyz" for form in ("u", "su")):
        positions = np.column_stack([columns[axis] for axis in "xyz"])
        images = np.column_stack([columns.get(f"i{axis}", np.zeros(len(positions))) for axis in "xyz"])
    else:
        positions, images = _by_axis(columns, box)
    if not np.isfinite(positions).all():
        raise InputError(f"the position in row {np.argmin(np.isfinite(positions).all(axis=1)) + 1} is NaN or infinite")
    return positions, images


def states_images(columns: Mapping[str, Array], box: Box, positions: Floats) -> bool:
    """Whether the columns tell each crossing of a periodic side. Atoms with one z are taken to cross none along z."""
    is_flat = bool(np.all(positions[:, 2] == positions[:1, 2]))
    axes = [axis for axis, periodic in zip("xy" if is_flat else "xyz", box.periodic, strict=False) if periodic]
    return all({f"i{axis}", f"{axis}u", f"{axis}su"} & columns.keys() for axis in axes)
