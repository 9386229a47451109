"""Following a group of atoms through the frames of a trajectory, one frame at a time."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.snapshots import read_frames
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.ase_atoms import Structure, is_ase
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import unit_system
from lammps_ext.styles.base import real
from lammps_ext.styles.compute.origin import Followed
from lammps_ext.styles.compute.unwrapped import lacks_images

Frames = Iterable[Structure] | PathLike
#: The longest move between two frames that may be unwrapped, in box edges. A move of 0.5 or more cannot be told from
#: a shorter one the other way, so the longest that are seen must stay well below that.
SAFE_MOVE = 0.25
_DUMP_IMAGES = "dump xu yu zu, or ix iy iz as well"


def frames_in(source: Frames) -> Iterator[Snapshot]:
    """The frames of a file or an iterable, whose steps must rise. A frame that repeats the last one is left out."""
    frames = read_frames(source) if isinstance(source, str | os.PathLike) else source
    if not isinstance(frames, Iterable):
        raise InputError(f"expected snapshots or the path of a file, found {source!r:.80}")
    last = None
    for number, atoms in enumerate(frames):
        if is_ase(atoms):  # they have no step, and do not tell whether they were wrapped
            atoms = Snapshot.from_ase(atoms).replace(step=number, assumed=("images",))
        if not isinstance(atoms, Snapshot):
            raise InputError(f"expected a Snapshot for each frame, found {atoms!r:.80}")
        if last is not None and atoms.step <= last.step:
            if atoms.step == last.step and _is_repeat(atoms, last):
                continue
            raise InputError(f"the steps of the frames must rise, but step {atoms.step} follows step {last.step}")
        last = atoms
        yield atoms


def _is_repeat(atoms: Snapshot, last: Snapshot) -> bool:
    return all(np.array_equal(getattr(atoms, name), getattr(last, name)) for name in ("ids", "unwrapped", "velocities"))


class Unwrapper:
    """Gives frames without image flags those that make each move the shortest, if that is `allowed` and safe.

    `longest_move` is the longest such move so far, in box edges, or None if every frame had its flags.
    """

    def __init__(self, allowed: bool) -> None:
        self.allowed = allowed
        self.longest_move: float | None = None
        self._last: Snapshot | None = None

    def __call__(self, atoms: Snapshot) -> Snapshot:
        if lacks_images(atoms):
            if not self.allowed:
                raise InputError(
                    f"the frame of step {atoms.step} has no image flags, so its positions may be wrapped: "
                    f"{_DUMP_IMAGES}. If the frames are close together, pass unwrap=True"
                )
            atoms = atoms.replace(images=atoms.images + self._crossings(atoms))
        self._last = atoms
        return atoms

    def _crossings(self, atoms: Snapshot) -> Any:
        last = self._last or atoms
        moves = atoms.box.fractional(atoms.unwrapped) - last.box.fractional(last.unwrapped)
        crossings = -np.rint(moves) * atoms.box.repeats
        lengths = np.abs((moves + crossings) * atoms.box.repeats).max(axis=1)
        if lengths.max() > SAFE_MOVE:
            raise InputError(
                f"the frames are too far apart to unwrap: atom {atoms.ids[lengths.argmax()]} moves {lengths.max():.2f} "
                f"of the box or more from step {last.step} to {atoms.step}, and {SAFE_MOVE} is the limit; "
                f"{_DUMP_IMAGES}"
            )
        self.longest_move = max(self.longest_move or 0.0, float(lengths.max()))
        return crossings.astype(np.int64)


def series_of(
    measure: Callable[[Followed], Floats],
    source: Frames,
    timestep: float,
    members: Callable[[Snapshot], ArrayLike],
    units: str | None,
    prepare: Callable[[Snapshot], Snapshot] = lambda atoms: atoms,
) -> dict[str, Any]:
    """The fields of a `Series` of what `measure` gives for the `members` of the first frame."""
    timestep, units = real("timestep", timestep, 0, strict=True), units and unit_system(units)
    origin, steps, rows = None, [], []
    for frame in frames_in(source):
        if origin is None:
            ids = frame.ids[np.asarray(members(frame))]
            if not len(ids):
                raise InputError("the group has no atoms in the first frame")
            if units and frame.units and units != frame.units:
                raise InputError(f"the frames are in {frame.units} units, not in {units} units")
        if len(lost := ids[~np.isin(ids, frame.ids)]):
            raise InputError(f"atom {lost[0]} of the first frame is missing at step {frame.step}")
        atoms = prepare(frame if len(frame) == len(ids) else frame.select(frame.index(ids)))
        origin = origin or atoms
        try:
            rows.append(measure(Followed.between(origin, atoms, np.ones(len(atoms), bool))))
        except NotModelledError as error:
            raise InputError(f"the frame of step {frame.step} cannot be used: {error}") from None
        if not np.isfinite(rows[-1]).all():
            raise InputError(f"the frame of step {frame.step} has values that are NaN or infinite")
        steps.append(frame.step)
    if origin is None:
        raise InputError("there are no frames")
    return {
        "steps": np.array(steps),
        "times": (np.array(steps) - steps[0]) * timestep,
        "components": np.array(rows),
        "dimension": origin.box.dimension,
        "units": units or origin.units,
    }
