"""Potential files with one entry for each triplet of elements."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.lines import text_lines
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.text import PathLike, read_text
from lammps_ext.model.units import UNIT_SYSTEMS, unit_system

Triplet = tuple[str, str, str]

MAX_POTENTIAL_TEXT = 256 << 20


def units_tag(path: PathLike, text: str) -> str | None:
    """The units that the first line of a potential file declares."""
    match = re.search(r"(?:^|[\s#])UNITS:\s*(\S+)", text.lstrip("\n").partition("\n")[0], re.I)
    if not match or ("UNITS:" not in match.group() and match.group(1).lower() not in UNIT_SYSTEMS):
        return None
    try:
        return unit_system(match.group(1).lower())
    except InputError as error:
        raise FileFormatError(path, 1, str(error)) from None


def read_triplets(path: PathLike, columns: Sequence[str]) -> tuple[dict[Triplet, tuple[float, ...]], str | None]:
    """The entries of a file, each three elements and then the `columns`, and its units.

    An entry starts on a new line and may go on over several.
    """
    found = find_potential(path) or path
    text = read_text(found, MAX_POTENTIAL_TEXT)
    layout = f"3 elements, then {', '.join(columns)}"
    entries: dict[Triplet, tuple[float, ...]] = {}
    starts: dict[Triplet, int] = {}
    names: list[str] = []
    values: list[float] = []
    start = 0
    for number, line in enumerate(text_lines(found, MAX_POTENTIAL_TEXT), 1):
        try:
            for word in line.partition("#")[0].split():
                start = start or number
                if len(names) < 3:
                    if (is_number(word) and not word.isdigit()) or re.search("[,;]", word):
                        raise InputError(f"expected the name of an element, found {word!r}; an entry is {layout}")
                    names.append(word)
                elif len(values) < len(columns):
                    values.append(to_float(word, f"{columns[len(values)]} of the entry {' '.join(names)}"))
                else:
                    raise InputError(f"expected the end of the entry ({layout}), found {word!r}")
            if len(values) == len(columns):
                key = (names[0], names[1], names[2])
                if entries.setdefault(key, tuple(values)) != tuple(values):
                    raise InputError(f"the entry {' '.join(key)} has other values on line {starts[key]}")
                starts.setdefault(key, start)
                names, values, start = [], [], 0
        except InputError as error:
            raise FileFormatError(path, number, str(error)) from None
    if names:
        raise FileFormatError(path, start, f"the file ends inside the entry {' '.join(names)}; an entry is {layout}")
    if not entries:
        raise FileFormatError(path, None, f"expected at least one entry ({layout}), found none")
    return entries, units_tag(path, text)


def format_triplets(
    entries: Mapping[Triplet, Sequence[float]], columns: Sequence[str], units: str | None, title: str
) -> str:
    """The text of a file that `read_triplets` and LAMMPS read back exactly."""
    lines = [f"# {f'UNITS: {units} ' if units else ''}{title}", f"# centre element element {' '.join(columns)}"]
    lines += [" ".join([*key, *map(repr, values)]) for key, values in entries.items()]
    return "\n".join(lines) + "\n"


def lammps_reads_as_is(path: PathLike) -> bool:
    """Whether a potential file is free of the encodings and spellings that only this package understands."""
    content = Path(path).read_bytes()
    code = re.sub(rb"#[^\r\n]*", b"", content)
    odd_tag = re.search(rb"(?i:units:)(?<!UNITS:)|UNITS:(\S|\s*[A-Z])|#UNITS:", content.partition(b"\n")[0])
    return not (odd_tag or re.search(rb"\r[^\n]", content) or re.search(rb"[^\t-~]|\x1a|\d\.?[dD][+-]?\d", code))
