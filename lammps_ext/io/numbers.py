"""Numbers and tables of numbers in text, with errors that point at the word."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Array, Floats

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")
_COMMENT = re.compile(rf"(?:^|\s)(?:{_NUMBER.pattern})?#")


def words_of(line: str) -> list[str]:
    """The words before a comment. A `#` inside a type label begins none.

    >>> words_of("2 C#N # nitrile"), words_of("2 14.0#nitrogen")
    (['2', 'C#N'], ['2', '14.0'])
    """
    comment = _COMMENT.search(line) if "#" in line else None
    return (line[: comment.end() - 1] if comment else line).split()


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def to_float(word: str, what: str = "a number") -> float:
    """A finite number. Fortran's `1.0D-3` is one; `1,5`, `1_000` and `nan` are not.

    >>> to_float("1.5D+2")
    150.0
    """
    if is_number(word):
        value = float(word.replace("d", "e").replace("D", "e"))
        if math.isfinite(value):
            return value
    hint = ""
    if re.search(r"\d[,;']\d|[,;]$", word):
        hint = ": write a decimal point, no thousands separator, and only spaces between values"
    raise InputError(f"expected {what}, found {word[:40]!r}{hint}")


def to_int(word: str, what: str = "a whole number") -> int:
    """A whole number, also when it is written `1.000000`."""
    if word.isascii() and word.isdigit() and len(word) < 19:
        return int(word)
    value = to_float(word, what)
    if value != int(value) or abs(value) > 2**53:
        raise InputError(f"expected {what}, found {word[:40]!r}")
    return int(value)


def read_table(
    path: PathLike,
    first_line: int,
    lines: Sequence[str],
    names: Sequence[str],
    whole: Sequence[int] = (),
    labels: Mapping[int, Mapping[str, int]] | None = None,
) -> Floats:
    """Lines of numbers as an array with one column a name. Blank lines and comments are skipped.

    The columns in `whole` must hold whole numbers. `labels` gives the words that a column may hold besides.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table: Floats = np.loadtxt(lines, ndmin=2)
        if table.shape[1] == len(names) and np.isfinite(table).all():
            integers = table[:, list(whole)]
            if np.all(integers == np.rint(integers)) and np.abs(integers).max(initial=0) < 2**53:
                return table
    except ValueError:
        pass
    rows = []
    for number, line in enumerate(lines, first_line):
        if not (words := words_of(line)):
            continue
        try:
            if len(words) != len(names):
                raise InputError(f"expected {len(names)} values ({' '.join(names)}), found {line.strip()[:80]!r}")
            rows.append(
                [
                    (labels or {}).get(k, {}).get(word)
                    or (
                        to_int(word, f"a whole number for {name}")
                        if k in whole
                        else to_float(word, f"a number for {name}")
                    )
                    for k, (name, word) in enumerate(zip(names, words, strict=True))
                ]
            )
        except InputError as error:
            raise FileFormatError(path, number, str(error)) from None
    return np.array(rows, dtype=np.float64).reshape(-1, len(names))


def format_rows(*columns: Array) -> str:
    """Columns side by side, a line a row, with floats that read back exactly."""
    flat = [part.tolist() for column in columns for part in (column.T if column.ndim == 2 else [column])]
    return "".join(map((" ".join(["%s"] * len(flat)) + "\n").__mod__, zip(*flat, strict=True)))
