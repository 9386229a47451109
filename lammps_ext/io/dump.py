"""LAMMPS text dump files, a frame at a time."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.coordinates import FORMS, positions_and_images, states_images
from lammps_ext.io.numbers import format_rows, is_number, to_float, to_int
from lammps_ext.io.text import PathLike, text_chunks
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import Snapshot

#: The most atoms in a frame.
MAX_ATOMS = 1_000_000_000
_BLOCK_LINES = 200_000
_MAX_LINE = 1 << 24
_SINGLE = {"id": "ids", "type": "types", "mol": "molecules", "q": "charges", "diameter": "diameters"}
_TRIPLES = {"v{}": "velocities", "f{}": "forces", "mu{}": "dipoles"}


class _Lines:
    """The lines of a file, counted."""

    def __init__(self, path: PathLike) -> None:
        self.path, self.number = path, 0
        self._lines = itertools.chain.from_iterable(self._pieces())

    def _pieces(self) -> Iterator[list[str]]:
        rest = ""
        for chunk in text_chunks(self.path):
            *lines, rest = (rest + chunk).split("\n")
            if len(rest) > _MAX_LINE:
                raise self.error("expected lines of text, found one without end")
            yield lines
        yield [rest] * bool(rest.strip())

    def take(self, count: int) -> list[str]:
        lines = list(itertools.islice(self._lines, count))
        self.number += len(lines)
        return lines

    def words(self, expected: str = "") -> list[str]:
        """The next line that is not blank. Without `expected`, the end of the file gives no words."""
        while lines := self.take(1):
            if words := lines[0].split():
                return words
        if expected:
            raise self.error(f"the frame is truncated: the file ends before {expected}")
        return []

    def numbers(self, count: int, what: str, convert: Callable[[str, str], Any] = to_float) -> list[Any]:
        words = self.words(what)
        try:
            if len(words) != count:
                raise InputError(f"expected {count} number(s) for {what}, found {' '.join(words)[:80]!r}")
            return [convert(word, f"a number for {what}") for word in words]
        except InputError as error:
            raise self.error(str(error)) from None

    def error(self, problem: str, back: int = 0) -> FileFormatError:
        return FileFormatError(self.path, self.number - back, problem)


def _read_box(lines: _Lines, flags: list[str]) -> tuple[Box, Floats | None]:
    sides = [flag for flag in flags if flag not in ("xy", "xz", "yz", "abc", "origin")]
    if not re.fullmatch(r"([pfsm]{2} ?){3}|", " ".join(sides)):
        raise lines.error(f"expected three boundaries such as 'pp pp ff', found {' '.join(sides)[:60]!r}")
    periodic = [side == "pp" for side in sides] or True
    rows = np.array([lines.numbers(4 if "abc" in flags else 3 if "xy" in flags else 2, "the box") for _ in range(3)])
    try:
        if "abc" in flags:
            return Box.from_vectors(rows[:, :3], rows[:, 3], periodic)
        if "xy" not in flags:
            return Box(rows[:, 0], rows[:, 1], None, periodic), None
        xy, xz, yz = rows[:, 2]  # the bounds in the file are those of the block around the tilted box
        overhangs = [[0, xy, xz, xy + xz], [0, 0, yz, yz], [0] * 4]
        return Box(rows[:, 0] - np.min(overhangs, 1), rows[:, 1] - np.max(overhangs, 1), rows[:, 2], periodic), None
    except InputError as error:
        raise lines.error(str(error)) from None


def _read_rows(lines: _Lines, count: int, names: list[str], codes: dict[str, dict[str, int]]) -> Floats:
    """A frame's table. The words of a text column become numbers from 1, which `codes` keeps from frame to frame."""
    blocks, have = [np.empty((0, len(names)))], 0
    while have < count:
        block = lines.take(min(count - have, _BLOCK_LINES))
        first = next((words for line in block if (words := line.split())), [])
        if not block or first[:1] == ["ITEM:"]:
            raise lines.error(f"the frame is truncated: it has {have} of its {count} atoms", max(len(block) - 1, 0))
        for name, word in zip(names, first, strict=False):
            if name in ("element", "typelabel") or (name == "type" and not is_number(word)):
                codes.setdefault(name, {})
        converters: Any = {names.index(name): partial(_code, known) for name, known in codes.items() if name in names}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = np.loadtxt(block, ndmin=2, converters=converters or None, comments=None)
            if len(table) and table.shape[1] != len(names):
                raise ValueError
        except ValueError:
            table = _read_slowly(lines, block, names, converters, have, count)
        blocks.append(table.reshape(-1, len(names)))
        have += len(blocks[-1])
    return np.concatenate(blocks)


def _code(known: dict[str, int], word: str) -> int:
    return known.setdefault(word, len(known) + 1)


def _read_slowly(
    lines: _Lines,
    block: list[str],
    names: list[str],
    converters: Mapping[int, Callable[[str], int]],
    have: int,
    count: int,
) -> Floats:
    """Read what NumPy would not, or find the line that is to blame."""
    rows: list[list[float]] = []
    for k, words in enumerate(line.split() for line in block):
        try:
            if words[:1] == ["ITEM:"] or (0 < len(words) < len(names) and k == len(block) - 1):
                raise InputError(f"the frame is truncated: it has {have + len(rows)} of its {count} atoms")
            if words and len(words) != len(names):
                raise InputError(f"expected {len(names)} values ({' '.join(names)}), found {' '.join(words)[:80]!r}")
            row = [
                converters[n](word)
                if n in converters
                else float(word)
                if word.lstrip("+-") in ("nan", "inf")
                else to_float(word, f"a number for {names[n]}")
                for n, word in enumerate(words)
            ]
            rows += [row] * bool(row)
        except InputError as error:
            raise lines.error(str(error), len(block) - 1 - k) from None
    return np.array(rows, dtype=np.float64)


def _pop_vectors(columns: dict[str, Array], pattern: str, flat: bool) -> Floats | None:
    """Take the three components of a vector out of `columns`. Only in a `flat` system may z be left out."""
    x, y, z = (pattern.format(axis) for axis in "xyz")
    if x not in columns or y not in columns or (z not in columns and not flat):
        return None
    zeros = np.zeros_like(columns[x])
    return np.column_stack([columns.pop(x), columns.pop(y), columns.pop(z, zeros)])


def _snapshot(table: Floats, names: list[str], codes: dict[str, dict[str, int]], header: dict[str, Any]) -> Snapshot:
    columns: dict[str, Array] = dict(zip(names, table.T, strict=True))
    box, rotation = header.pop("box")

    positions, images = positions_and_images(columns, box, rotation)
    stated = {"ids": "id" in columns, "images": states_images(columns, box, positions)}
    header["assumed"] = tuple(name for name, is_stated in stated.items() if not is_stated)
    for pattern in ["i{}", *("{}" + form for form in FORMS)]:
        _pop_vectors(columns, pattern, flat=True)
    fields: dict[str, Any] = {field: columns.pop(name, None) for name, field in _SINGLE.items()}
    fields["images"] = images
    flat = bool(np.all(positions[:, 2] == positions[:1, 2]))
    for pattern, field in _TRIPLES.items():
        vectors = _pop_vectors(columns, pattern, flat)
        fields[field] = vectors if vectors is None or rotation is None else vectors @ rotation
    labels = dict(enumerate(codes.get("type", ()), 1))
    header["numbered"] = not labels and (fields["types"] is not None or not {"typelabel", "element"} & {*columns})
    for name in [name for name in ("typelabel", "element") if name in columns]:
        if fields["types"] is None:
            fields["types"], labels = columns[name], dict(enumerate(codes[name], 1))
        columns[name] = np.array(["", *codes[name]])[columns[name].astype(int)]
    if "typelabel" in columns and fields["types"] is not None:
        labels = dict(zip(fields["types"].astype(int).tolist(), columns.pop("typelabel").tolist(), strict=True))
    return Snapshot(box, positions, labels={"atom": labels}, columns=columns, **fields, **header)


def read_dump(path: PathLike) -> Iterator[Snapshot]:
    """Each frame in turn. Columns may come in any order, and each coordinate plain, scaled or unwrapped."""
    lines = _Lines(path)
    codes: dict[str, dict[str, int]] = {}
    header: dict[str, Any] = {}
    units, ntypes, count = None, 1, None
    while words := lines.words():
        item = " ".join(words).upper().replace("ITEM:", "ITEM: ").replace("  ", " ")
        if item == "ITEM: TIMESTEP":
            (header["step"],) = lines.numbers(1, "the step", to_int)
        elif item == "ITEM: TIME":
            lines.numbers(1, "the time")
        elif item == "ITEM: UNITS":
            units = lines.words("the units")[0].lower()
        elif item == "ITEM: NUMBER OF ATOMS":
            (count,) = lines.numbers(1, "the number of atoms", to_int)
            if not 0 <= count <= MAX_ATOMS:
                raise lines.error(f"{count} atoms are out of range: the limit is {MAX_ATOMS:,}")
        elif item.startswith("ITEM: BOX BOUNDS"):
            header["box"] = _read_box(lines, item.lower().split()[3:])
        elif item.startswith("ITEM: ATOMS") and count is not None and "box" in header:
            names = [word if "_" in word else word.lower() for word in words[len(words) + 2 - len(item.split()) :]]
            start = lines.number
            if len({*names}) < len(names) or not names:
                raise lines.error(f"expected the names of the columns, each once, found {' '.join(names)!r}")
            table = _read_rows(lines, count, names, codes)
            try:
                atoms = _snapshot(table, names, codes, header | {"units": units, "type_counts": {"atom": ntypes}})
            except InputError as error:
                raise FileFormatError(path, start, f"in this frame, {error}") from None
            del table
            header, ntypes, count = {}, atoms.ntypes, None
            yield atoms
        else:
            more = ": the frame above may have more atoms than it says" if is_number(words[0]) else ""
            raise lines.error(
                "expected ITEM: TIMESTEP, NUMBER OF ATOMS, BOX BOUNDS and ATOMS in turn, "
                f"found {' '.join(words)[:60]!r}{more}"
            )
    if header or count is not None:
        raise lines.error("the frame is truncated: the file ends before ITEM: ATOMS")


def format_header(atoms: Snapshot, names: Iterable[str]) -> str:
    """The lines of a frame that come before its rows."""
    box = atoms.box
    bounds = [np.array(box.lo), np.array(box.hi)]
    if box.tilt:
        xy, xz, yz = box.tilt
        overhangs = np.array([[0, xy, xz, xy + xz], [0, 0, yz, yz], [0] * 4])
        bounds = [box.lo + np.min(overhangs, 1), box.hi + np.max(overhangs, 1), np.array(box.tilt)]
    flags = "xy xz yz " * box.triclinic + " ".join("pp" if periodic else "ff" for periodic in box.periodic)
    return (
        f"ITEM: TIMESTEP\n{atoms.step}\nITEM: NUMBER OF ATOMS\n{len(atoms)}\n"
        f"ITEM: BOX BOUNDS {flags}\n{format_rows(*bounds)}ITEM: ATOMS {' '.join(names)}\n"
    )


def format_frame(atoms: Snapshot, columns: Mapping[str, Array] | None = None) -> str:
    """One frame of a dump that LAMMPS and OVITO read: IDs, types, positions and more columns."""
    more = dict(columns or {})
    rows = format_rows(atoms.ids, atoms.types, atoms.positions, *more.values())
    return format_header(atoms, ["id", "type", "x", "y", "z", *more]) + rows
