"""Per-atom data into LAMMPS. All ranks judge the same whole arrays, so all refuse them or none does."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.engine.atoms import current_box, image_bits, joined, local
from lammps_ext.engine.boundaries import boundaries
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.change import Change, Rows, resizing_command

_LAMMPS_NAMES = {"velocities": "v", "charges": "q", "types": "type"}
#: Wraps the atoms into the box, and hands each to its rank however far away that is.
_MIGRATE = "displace_atoms all move 0 0 0 units box"
LAST_IMAGES = "image flags of the positions that were set last"
#: How much a move of all atoms together counts in choosing their image flags: just enough to break a tie.
_WEIGHT_OF_DRIFT = 1e-6
#: Each `set atom` in a script looks at every atom. A change of more records their positions too, for `read_dump`.
_MOST_SET_COMMANDS = 5000
#: Rounding may put an atom this close to a slanted face, in units of the edge, on either side of it.
_SLANT_MARGIN = 1e-14


@dataclass(frozen=True)
class Request:
    """Arrays by the names of `Change.rows`, with a row for each of `ids`, or else for each atom in order of ID."""

    arrays: dict[str, Array]
    ids: Ints | None = None
    box: Box | None = None

    def moves(self, change: Change) -> bool:
        """Whether the positions in its change are new, and not there for the record alone."""
        return "positions" in change.rows and (change.resizes or "positions" in self.arrays)


def plan(instance: Instance, request: Request) -> Change:
    """What a request comes to, or an `InputError`. This changes nothing."""
    old_box = current_box(instance)
    box = _new_box(old_box, request.box)
    held = joined(instance, local(instance, "id")).astype(np.int64)
    if len(held) and not held.any():
        raise InputError("atoms without IDs cannot be set: leave out 'atom_modify id no'")
    order = np.argsort(held)
    all_ids = held[order]
    ids, arrays = _sorted_rows(request, all_ids)
    _require_possible(instance, arrays)
    change = Change(box, box != old_box, {name: Rows(ids, values) for name, values in arrays.items() if len(ids)})
    if not len(all_ids) or not (change.resizes or "positions" in change.rows or len(ids) > _MOST_SET_COMMANDS):
        return change

    def present(rows: Array, wanted: Ints) -> Array:
        places = order if len(wanted) == len(all_ids) else order[np.searchsorted(all_ids, wanted)]
        return joined(instance, rows).take(places, axis=0)

    moved = all_ids if change.resizes else ids
    positions = present(local(instance, "x", 3), moved)
    images = unpacked_images(instance, present(local(instance, "image"), moved))
    if "positions" in change.rows:
        given = slice(None) if len(moved) == len(ids) else np.searchsorted(moved, ids)
        if "images" not in arrays:
            moves = box.fractional(arrays["positions"]) - old_box.fractional(positions[given])
            arrays["images"] = _likeliest_images(instance, ids, moves, images[given])
        positions[given], images[given] = arrays["positions"], arrays["images"]
    change.rows |= {"positions": Rows(moved, positions), "images": Rows(moved, images)}
    if request.moves(change):
        _require_room(instance, box, moved, positions, images)
    return change


def apply(instance: Instance, request: Request) -> Change:
    """Carry a request out, and return what it came to."""
    change = plan(instance, request)
    if change.resizes:
        instance.command(resizing_command(change.box))
    if request.moves(change):
        _move(instance, change.rows["positions"], change.rows["images"])
    for name, lammps_name in _LAMMPS_NAMES.items():
        if name in change.rows:
            ids, values = change.rows[name]
            ours, rows = own_rows(instance, ids)
            local(instance, lammps_name, 3 if values.ndim == 2 else 0)[ours] = values[rows]
    return change


def _move(instance: Instance, positions: Rows, images: Rows) -> None:
    ours, rows = own_rows(instance, positions.ids)
    held_positions, held_images = local(instance, "x", 3), local(instance, "image")
    before = held_positions.copy(), held_images.copy()
    held_positions[ours] = positions.values.take(rows, axis=0)
    held_images[ours] = packed_images(instance, images.values.take(rows, axis=0))
    try:
        instance.command(_MIGRATE)
    except LammpsError as error:
        if "restart file" not in error.message:
            raise
        held_positions[:], held_images[:] = before
        raise InputError("after this restart file, LAMMPS moves no atom before a run: call run(0) first") from None
    instance.state[LAST_IMAGES] = images


def own_rows(instance: Instance, ids: Ints) -> tuple[Bools | slice, Ints]:
    """Which of this rank's atoms are among the sorted `ids`, and where."""
    own = local(instance, "id")
    has_no_gaps = ids[-1] - ids[0] == len(ids) - 1
    rows = (own - ids[0] if has_no_gaps else np.searchsorted(ids, own)).clip(0, len(ids) - 1)
    found = ids[rows] == own
    return (slice(None), rows) if found.all() else (found, rows[found])


def packed_images(instance: Instance, flags: Ints) -> Ints:
    bits = image_bits(instance)
    x, y, z = (flags + 2 ** (bits - 1)).T
    return np.asarray(x | y << bits | z << 2 * bits)


def unpacked_images(instance: Instance, packed: Array) -> Ints:
    bits = image_bits(instance)
    columns = [((packed >> bits * axis) & (2**bits - 1)) - 2 ** (bits - 1) for axis in range(3)]
    return np.stack(columns, axis=1, dtype=np.int64)


def _likeliest_images(instance: Instance, ids: Ints, moves: Floats, images: Ints) -> Ints:
    """The image flags that go with new positions, given the `moves` to them in box edges and the present flags.

    Positions may be derived from the wrapped ones, from the unwrapped ones, or from those that were set last. Each
    has its flags. The right ones move the atoms least against each other.
    """
    candidates = [images, np.zeros_like(images)] if images.any() else [images]
    last: Rows | None = instance.state.get(LAST_IMAGES)
    if last is not None and last.values.any() and np.array_equal(last.ids, ids):
        candidates.append(last.values)

    def disorder(flags: Ints) -> float:
        steps = moves + (flags - images)
        drift = np.ones(len(ids)) @ steps / len(ids)
        return float(np.vdot(steps, steps) - (len(ids) - _WEIGHT_OF_DRIFT) * drift @ drift)

    return min(candidates, key=disorder) if len(candidates) > 1 else images


def _new_box(old: Box, new: Box | None) -> Box:
    if new is None:
        return old
    if new.dimension != old.dimension or new.repeats != old.repeats:
        raise InputError(
            f"the box must keep its {old.dimension} dimensions and periodic={old.periodic}, not {new.dimension} and "
            f"{new.periodic}; the command 'change_box all boundary ...' changes the boundaries"
        )
    tilt = new.tilt or (0.0, 0.0, 0.0)
    if old.dimension == 2:
        if any(tilt[1:]):
            raise InputError("a box in two dimensions can have only the tilt xy")
        new = replace(new, lo=(*new.lo[:2], old.lo[2]), hi=(*new.hi[:2], old.hi[2]), periodic=old.periodic)
    return replace(new, tilt=tilt if old.triclinic or any(tilt) else None)


def _sorted_rows(request: Request, all_ids: Ints) -> tuple[Ints, dict[str, Array]]:
    ids = all_ids if request.ids is None else request.ids
    for name, values in request.arrays.items():
        if len(values) != len(ids):
            whose = "atom" if request.ids is None else "ID"
            wanted = (len(ids), *values.shape[1:])
            raise InputError(f"{name} must have the shape {wanted}, a row for each {whose}, not {values.shape}")
    if request.ids is None:
        return ids, dict(request.arrays)
    if len(unknown := ids[~np.isin(ids, all_ids)]):
        raise InputError(f"there is no atom with the ID {unknown[0]}")
    order = np.argsort(ids)
    ids = ids[order]
    if len(repeated := ids[1:][np.diff(ids) == 0]):
        raise InputError(f"ids has {repeated[0]} more than once")
    return ids, {name: values[order] for name, values in request.arrays.items()}


def _require_possible(instance: Instance, arrays: dict[str, Array]) -> None:
    if "charges" in arrays and instance.setting("q_flag") <= 0:
        raise InputError(f"atom_style {instance.value('atom_style')} has no charges")
    if "types" in arrays:
        types, count = arrays["types"], instance.setting("ntypes")
        if len(wrong := types[(types < 1) | (types > count)]):
            raise InputError(f"types must be from 1 to {count}, not {wrong[0]}")
    if instance.setting("dimension") == 2:
        for name in ("positions", "images", "velocities"):
            if name in arrays and arrays[name][:, 2].any():
                raise InputError(f"in two dimensions, the z column of {name} must be 0")


def _require_room(instance: Instance, box: Box, ids: Ints, positions: Floats, images: Ints) -> None:
    """Refuse places at which LAMMPS would lose an atom, or count of its images."""
    fractions = box.fractional(positions)
    limit = 2 ** (image_bits(instance) - 1)
    for axis, name in enumerate("xyz"[: box.dimension]):
        along, flags = fractions[:, axis], images[:, axis]
        if box.periodic[axis]:
            wrong = (np.abs(along + flags) >= limit - 1) | (np.abs(flags) >= limit)
            cause = f"{limit - 1} or more box lengths away along {name}, which its image flags cannot count"
        elif flags.any():
            wrong, cause = flags != 0, f"in another image along {name}, which is not periodic"
        else:
            if box.vectors[axis + 1 :, axis].any():
                below, above = along < _SLANT_MARGIN, along > 1 - _SLANT_MARGIN
            else:
                below, above = positions[:, axis] < box.lo[axis], positions[:, axis] >= box.hi[axis]
            if not (below | above).any():
                continue
            sides = boundaries(instance)[axis]
            wrong = (below & sides.startswith("f")) | (above & sides.endswith("f"))
            cause = f"outside the fixed boundary in {name}"
        if wrong.any():
            row = wrong.argmax()
            raise InputError(f"at {tuple(positions[row].tolist())}, atom {ids[row]} would be {cause}")
