"""Per-atom data out of LAMMPS: copies of the owned atoms, sorted by ID."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import KINDS, SHAPE_FLAGS, TERM_SIZES, Snapshot

#: LAMMPS's codes for int, double and 64-bit int. The next code up is a table of the same type.
_DTYPES = {0: np.int32, 2: np.float64, 4: np.int64}
_SIZE_COLS = 5
_OPTIONAL = {
    "charges": ("q_flag", "q", 0),
    "molecules": ("molecule_flag", "molecule", 0),
    "diameters": ("radius_flag", "radius", 0),
    "atom_masses": ("rmass_flag", "rmass", 0),
    "dipoles": ("mu_flag", "mu", 4),
}


def view(address: int | None, dtype: Any, rows: int, columns: int = 0) -> Array:
    """LAMMPS's own memory as an array, valid until its next command.

    A table is a list of pointers to evenly spaced rows, which may be longer than the columns in use.
    """
    if not address or not rows:
        return np.zeros((rows, columns) if columns else rows, dtype)
    item = np.dtype(dtype).itemsize
    if not columns:
        return np.frombuffer((ctypes.c_char * (rows * item)).from_address(address), dtype)
    starts = (ctypes.c_size_t * rows).from_address(address)
    stride = starts[1] - starts[0] if rows > 1 else columns * item
    memory = (ctypes.c_char * ((rows - 1) * stride + columns * item)).from_address(starts[0])
    return np.ndarray((rows, columns), dtype, memory, strides=(stride, item))


def local(instance: Instance, name: str, columns: int = 0, ghosts: bool = False) -> Array:
    """A view of one of this rank's per-atom arrays."""
    if not has_property(instance, name):
        raise InputError(f"LAMMPS has no per-atom property {name!r}")
    code = instance.lmp.extract_atom_datatype(name)
    pointer = instance.lmp.extract_atom(name)
    address = ctypes.cast(pointer, ctypes.c_void_p).value if pointer else None
    return view(address, _DTYPES[code - code % 2], instance.setting("nall" if ghosts else "nlocal"), columns)


def has_property(instance: Instance, name: str) -> bool:
    code = instance.lmp.extract_atom_datatype(name)
    return code is not None and bool(code >= 0)


def columns_of(instance: Instance, name: str) -> int:
    """How wide a per-atom table is, or 0 for one value an atom."""
    if instance.lmp.extract_atom_datatype(name) % 2 == 0:
        return 0
    if name == "nspecial":
        return 3
    if name == "special" or (kind := name.partition("_")[0]) in TERM_SIZES:
        return instance.setting("maxspecial" if name == "special" else f"{kind}_per_atom")
    if (columns := int(instance.lmp.extract_atom_size(name, _SIZE_COLS))) < 1:
        raise InputError(f"LAMMPS does not tell how many columns {name!r} has: use compute property/atom")
    return columns


def joined(instance: Instance, rows: Array) -> Array:
    """The rows of all ranks, in rank order."""
    return np.concatenate(instance.comm.allgather(rows)) if instance.size > 1 else rows.copy()


def by_id(instance: Instance, rows: Array) -> tuple[Ints, Array]:
    """The IDs of all atoms, and everyone's rows in their order."""
    ids = joined(instance, local(instance, "id")).astype(np.int64)
    order = np.argsort(ids, kind="stable")
    return ids[order], joined(instance, rows)[order]


def current_box(instance: Instance) -> Box:
    if not instance.setting("box_exist"):
        raise InputError("there is no simulation box yet: load a snapshot, or use create_box or read_data")
    lo, hi, xy, yz, xz, periodic, _ = instance.lmp.extract_box()
    return Box(lo, hi, (xy, xz, yz) if instance.setting("triclinic") else None, periodic, instance.setting("dimension"))


def image_bits(instance: Instance) -> int:
    """How many bits of an atom's packed image flags each axis has."""
    return 21 if instance.setting("imageint") == 8 else 10


def image_flags(instance: Instance) -> Ints:
    bits = image_bits(instance)
    packed = local(instance, "image").astype(np.int64)[:, None]
    return np.asarray(((packed >> (bits * np.arange(3))) & (2**bits - 1)) - 2 ** (bits - 1))


def has_templates(instance: Instance) -> bool:
    """Whether the atom style keeps its terms in molecule templates, where they cannot be read."""
    if (
        instance.value("atom_style") != "hybrid"
        or not instance.value("nbonds")
        or not has_property(instance, "num_bond")
    ):
        return bool(instance.value("atom_style").startswith("template"))
    return not joined(instance, np.array([bool(instance.lmp.extract_atom("num_bond"))])).any()


def _terms(instance: Instance, kind: str) -> Ints:
    """All terms of a kind, sorted. One that is switched off has a type below 1."""
    size, width = TERM_SIZES[kind], instance.setting(f"{kind}_per_atom")
    if not instance.value(f"n{kind}s") or has_templates(instance):
        return np.zeros((0, 1 + size), np.int64)
    if not has_property(instance, f"num_{kind}"):  # before 2025, only a gather gives them away
        rows = np.array(getattr(instance.lmp.numpy, f"gather_{kind}s")(), np.int64)
    else:
        counts = local(instance, f"num_{kind}")
        used = np.arange(width) < counts[:, None]
        owners = np.repeat(local(instance, "id"), counts)
        names = ["bond_atom"] if kind == "bond" else [f"{kind}_atom{k + 1}" for k in range(size)]
        columns = [local(instance, name, width)[used] for name in [f"{kind}_type", *names]]
        rows = np.column_stack([columns[0], owners, columns[1]] if kind == "bond" else columns).astype(np.int64)
        if not instance.setting("newton_bond"):  # then each atom of a term holds a copy
            rows = rows[rows[:, 1] < rows[:, 2] if kind == "bond" else owners == rows[:, 2]]
        rows = joined(instance, rows)
    return rows[np.lexsort(np.roll(rows, -1, axis=1).T[::-1])]


def _further_columns(instance: Instance) -> dict[str, Array]:
    """Angular velocities, and which atoms have a shape, under the names that a data file has for them."""
    columns: dict[str, Array] = {}
    if instance.setting("omega_flag") > 0:
        columns |= dict(zip(("wx", "wy", "wz"), local(instance, "omega", 3).T, strict=True))
    for name, column in SHAPE_FLAGS.items():
        if instance.setting(f"{name}_flag") > 0:
            columns[column] = (local(instance, name) >= 0).astype(np.int64)
    return columns


def take_snapshot(instance: Instance, forces: bool = True, signed: bool = False) -> Snapshot:
    """The whole system. With `signed`, terms that SHAKE or `delete_bonds` switched off have types below 1."""
    box = current_box(instance)
    arrays = {"ids": local(instance, "id"), "types": local(instance, "type"), "images": image_flags(instance)}
    arrays |= {"positions": local(instance, "x", 3), "velocities": local(instance, "v", 3)}
    if forces:
        arrays["forces"] = local(instance, "f", 3)
    for name, (flag, source, columns) in _OPTIONAL.items():
        if instance.setting(flag) > 0:
            values = local(instance, source, columns)
            arrays[name] = values[:, :3] if columns else 2 * values if source == "radius" else values
    fields: dict[str, Any] = {name: joined(instance, values) for name, values in arrays.items()}
    fields["columns"] = {name: joined(instance, values) for name, values in _further_columns(instance).items()}
    if len(fields["ids"]) and not fields["ids"].any():  # atom_modify id no
        del fields["ids"]
    counts = {kind: instance.setting("ntypes" if kind == "atom" else f"n{kind}types") for kind in KINDS}
    if (pointer := instance.lmp.extract_atom("mass")) and "atom_masses" not in fields:
        masses = np.array(pointer[1 : counts["atom"] + 1])
        fields["masses"] = masses if np.all(np.isfinite(masses) & (masses > 1e-200)) else None
    for kind in TERM_SIZES:
        terms = _terms(instance, kind)
        fields[f"{kind}s"] = terms if signed else np.abs(terms[terms[:, 0] != 0])
    return Snapshot(box, type_counts=counts, step=instance.value("ntimestep"), units=instance.value("units"), **fields)


def special_lists(instance: Instance) -> list[Ints]:
    """LAMMPS's own 1-2, 1-3 and 1-4 lists, each as sorted rows of two atom IDs."""
    width = instance.setting("maxspecial")
    ends = np.column_stack([np.zeros(instance.setting("nlocal"), int), local(instance, "nspecial", 3)])
    partners, ids, places = local(instance, "special", width), local(instance, "id"), np.arange(width)
    lists = []
    for level in range(3):
        used = (places >= ends[:, level, None]) & (places < ends[:, level + 1, None])
        rows = joined(instance, np.column_stack([np.repeat(ids, used.sum(axis=1)), partners[used]]).astype(np.int64))
        lists.append(rows[np.lexsort(rows.T[::-1])])
    return lists


def overwrite(instance: Instance, name: str, ids: Ints, rows: Array) -> None:
    """Set a per-atom array from rows that are sorted by ID."""
    target = local(instance, name, rows.shape[1] if rows.ndim == 2 else 0)
    target[...] = rows[np.searchsorted(ids, local(instance, "id"))]
