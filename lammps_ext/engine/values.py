"""The values of computes, fixes and variables."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from lammps_ext.engine.atoms import by_id, columns_of, has_property, joined, local, view
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools
from lammps_ext.model.peratom import PerAtom

Shape = Literal["scalar", "vector", "array", "atom", "local"]
Value = float | str | Array | PerAtom

SHAPES: tuple[Shape, ...] = ("scalar", "vector", "array", "atom", "local")

_GLOBAL, _ATOM, _LOCAL = range(3)
_SCALAR, _VECTOR, _ARRAY, _SIZE_VECTOR, _SIZE_ROWS, _SIZE_COLS = range(6)
_EQUAL_STYLE, _ATOM_STYLE, _VECTOR_STYLE, _STRING_STYLE = range(4)


class _Source:
    """A compute or a fix. The library is called directly, because the Python module reads through null pointers."""

    def __init__(self, instance: Instance, category: str, name: str) -> None:
        if not instance.has(category, name):
            raise InputError(f"there is no {category} {name!r}")
        self.instance, self.category, self.name = instance, category, name

    def address(self, style: int, what: int, row: int = 0, column: int = 0) -> int | None:
        """Where the data are, or None if there are none of that shape."""
        lmp = self.instance.lmp
        function = getattr(lmp.lib, f"lammps_extract_{self.category}")
        function.restype = ctypes.c_void_p
        with self.instance.guard(f"the value of {self.category} {self.name}"):
            address: int | None = function(
                lmp.lmp, self.name.encode(), style, what, *[row, column] * (self.category == "fix")
            )
            if lmp.lib.lammps_has_error(lmp.lmp):
                error = lmp._lammps_exception
                if not _lacks_shape(str(error)):
                    raise error
                return None
        return address

    def size(self, style: int, what: int) -> int | None:
        address = self.address(style, what)
        return None if address is None else ctypes.c_int.from_address(address).value

    def number(self, what: int, row: int = 0, column: int = 0) -> float | None:
        address = self.address(_GLOBAL, what, row, column)
        if address is None:
            return None
        value = ctypes.c_double.from_address(address).value
        if self.category == "fix":
            self.instance.lmp.lib.lammps_free(ctypes.c_void_p(address))
        return value

    def scalar(self) -> float | None:
        return self.number(_SCALAR)

    def vector(self) -> Array | None:
        if (length := self.size(_GLOBAL, _SIZE_VECTOR)) is None:
            return None
        if self.category == "fix":
            return np.array([self.number(_VECTOR, k) for k in range(length)])
        return view(self.address(_GLOBAL, _VECTOR), np.float64, length).copy()

    def array(self) -> Array | None:
        if (rows := self.size(_GLOBAL, _SIZE_ROWS)) is None:
            return None
        columns = self.size(_GLOBAL, _SIZE_COLS) or 0
        if self.category == "fix":
            return np.array([[self.number(_ARRAY, i, j) for j in range(columns)] for i in range(rows)])
        return view(self.address(_GLOBAL, _ARRAY), np.float64, rows, columns).copy()

    def _rows(self, style: int, count: int | None) -> Array | None:
        if count is None or (columns := self.size(style, _SIZE_COLS)) is None:
            return None
        return view(self.address(style, _ARRAY if columns else _VECTOR), np.float64, count, columns)

    def atom(self) -> PerAtom | None:
        rows = self._rows(_ATOM, self.instance.setting("nlocal"))
        return None if rows is None else PerAtom(*by_id(self.instance, rows))

    def local(self) -> Array | None:
        rows = self._rows(_LOCAL, self.size(_LOCAL, _SIZE_ROWS))
        return None if rows is None else joined(self.instance, rows)


def _lacks_shape(message: str) -> bool:
    return "lammps_extract_" in message and "does not compute" in message


def output_of(instance: Instance, category: str, name: str, shape: Shape | None = None) -> Any:
    """What a compute or a fix gives in that shape, or else in the first of `SHAPES` that it has."""
    if shape is not None and shape not in SHAPES:
        raise InputError(f"the shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    if category == "compute" and name in instance.arrays:
        if shape not in (None, "array"):
            raise InputError(f"{category} {name} has no {shape} values")
        return np.column_stack([output_of(instance, category, column, "vector") for column in instance.arrays[name]])
    source = _Source(instance, category, name)
    for candidate in [shape] if shape else SHAPES:
        if (value := getattr(source, candidate)()) is not None:
            return value
    raise InputError(f"{category} {name} has no {shape or 'output'} values")


def declare_rows(instance: Instance, computes: Sequence[str], rows: int) -> None:
    """Give vector computes a number of array rows, which LAMMPS leaves unset and `fix ave/histo/weight` compares.

    Where that number is kept, beside the vector's length, is measured on a compute that has both.
    """
    with instance.scratch() as scratch:
        scratch.commands(["region box block 0 9 0 9 0 9", "create_box 1 box", "create_atoms 1 single 0 0 0"])
        scratch.commands(["mass 1 1", "compute kind all chunk/atom type", "compute both all temp/chunk kind temp"])
        scratch.command("run 0 post no")
        both = _Source(scratch, "compute", "both")
        of_rows, of_length = both.address(_GLOBAL, _SIZE_ROWS), both.address(_GLOBAL, _SIZE_VECTOR)
    for name in computes:
        length = _Source(instance, "compute", name).address(_GLOBAL, _SIZE_VECTOR)
        if length and of_rows and of_length:
            ctypes.c_int.from_address(length + of_rows - of_length).value = rows


def variable_value(instance: Instance, name: str, group: str = "all") -> Value:
    """A number, text, an array or per-atom values, by the variable's style. Atoms outside `group` get 0."""
    lmp = instance.lmp
    if not instance.has("variable", name):
        raise InputError(f"there is no variable {name!r}")
    style = lmp.lib.lammps_extract_variable_datatype(lmp.lmp, name.encode())
    with instance.guard(f"the value of variable {name}"):
        value = lmp.extract_variable(name, group if style == _ATOM_STYLE else None, style)
        if lmp.lib.lammps_has_error(lmp.lmp):
            raise lmp._lammps_exception
    if style == _ATOM_STYLE:
        return PerAtom(*by_id(instance, np.array([] if value is None else value, dtype=np.float64)))
    result: Value = np.array(value or [], dtype=np.float64) if style == _VECTOR_STYLE else value
    return result


def property_values(instance: Instance, name: str, columns: int = 0) -> PerAtom:
    """One of LAMMPS's per-atom arrays, or a custom one such as `i_flag`. A table's `columns` are found if not given."""
    if name == "mass":
        raise InputError("LAMMPS keeps 'mass' for each type, not each atom: use the masses of a snapshot, or 'rmass'")
    if not has_property(instance, name):
        raise InputError(f"LAMMPS has no per-atom property {name!r}")
    # LAMMPS knows the type of every property of any atom style, and has memory for those of this one.
    if joined(instance, np.array([instance.setting("nlocal") > 0 and not instance.lmp.extract_atom(name)])).any():
        raise InputError(f"the atoms have no property {name!r} in atom_style {instance.value('atom_style')}")
    return PerAtom(*by_id(instance, local(instance, name, columns or columns_of(instance, name))))


def group_bits(instance: Instance) -> Iterator[tuple[str, int]]:
    """The name of each group, and its bit in each atom's mask, which is its place in LAMMPS's list."""
    name = ctypes.create_string_buffer(256)
    for bit in range(32):
        if instance.lmp.lib.lammps_id_name(instance.lmp.lmp, b"group", bit, name, len(name)):
            yield name.value.decode(), bit


def local_members(instance: Instance, group: str) -> Bools:
    """Whether each of this rank's atoms is in a group. It works in the middle of a run too."""
    for name, bit in group_bits(instance):
        if name == group:
            return np.asarray(local(instance, "mask") >> bit & 1 == 1)
    raise InputError(f"there is no group {group!r}")


def group_members(instance: Instance, group: str) -> PerAtom:
    """Whether each atom is in a group."""
    return PerAtom(*by_id(instance, local_members(instance, group)))
