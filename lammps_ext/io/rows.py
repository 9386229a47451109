"""A table with the names of variables above their values, as spreadsheets, pandas and `numpy.savetxt` write it."""

from __future__ import annotations

import csv
import itertools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.lines import text_lines
from lammps_ext.io.numbers import is_number
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, is_legacy
from lammps_ext.model.command import identifier

#: The names are looked for among so many lines that are not empty.
_TOP_LINES = 1000
_DELIMITERS = ",;\t|"
_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+)?")
_NAME = re.compile(r"(?!\d+$)\w+", re.A)
_COMMENT = re.compile(r"\s*#(\s|$)")
_SAVETXT = re.compile(r"-?\d\.\d{18}e[+-]\d\d")
_LOCAL_NUMBER = re.compile(
    r"[+-]?(\d[\d.' ]*,[\d.,]*\d([eE][+-]?\d+)?|\d{1,3}((['\u2019]\d{3})+(\.\d+)?|(\.\d{3}){2,}))"
)
_NO_VALUE = re.compile(r"nan|NaN|#N/A|#[A-Z/0]+[!?]|#[+-]?[\d.]+")


class _Line(NamedTuple):
    number: int
    text: str


def _cell(text: str) -> str:
    """A number in full-width digits is a number, and the 19 digits of `savetxt` may stand for an integer."""
    plain = unicodedata.normalize("NFKC", text).strip()
    if _SAVETXT.fullmatch(plain):
        return repr(float(plain)).removesuffix(".0")
    return plain if is_number(plain) else text.strip()


def _cells(text: str, delimiter: str) -> list[str]:
    """The cells of a line, up to the last that is filled."""
    text = text.strip() if delimiter == " " else text
    cells = [_cell(cell) for cell in next(csv.reader([f"{text}\n"], delimiter=delimiter, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(heading: str) -> str:
    delimiter = max(_DELIMITERS, key=heading.count)
    return " " if delimiter not in heading and " " in heading.strip() and '"' not in heading else delimiter


def _named(cells: list[str]) -> list[str]:
    """The cells of a heading after those of an index, which has no name."""
    return list(itertools.dropwhile(_UNNAMED.fullmatch, cells))


def _is_heading(text: str) -> bool:
    names = _named(_cells(text, _delimiter(text)))
    return bool(names) and all(map(_NAME.fullmatch, names))


def _has_number(text: str) -> bool:
    return any(map(is_number, re.split(r'[,;|"\s]+', text)))


def _after_title(lines: list[_Line]) -> _Line | None:
    """The line with the names, if the lines above it are a title: text in a single cell."""
    for k, line in enumerate(lines[1:-1], 1):
        if not _is_heading(line.text):
            continue
        delimiter = _delimiter(line.text)
        parted = delimiter != " " and delimiter in line.text
        above = [[cell for cell in _cells(title.text, delimiter if parted else ";") if cell] for title in lines[:k]]
        if any(len(cells) != 1 or is_number(cells[0]) for cells in above):
            return None
        if len(_named(_cells(line.text, delimiter))) > 1 and parted:
            return line
        # Single words may be the values of a single column, unless the title is no name and numbers follow.
        return line if not _NAME.fullmatch(above[0][0]) and _has_number(lines[k + 1].text) else None
    return None


def _heading(top: list[_Line]) -> _Line | None:
    """The line with the names of the variables. `savetxt` writes it as the last comment above the numbers."""
    plain = [line for line in top if not re.match(r'\s*#|"?sep=', line.text)]
    if not plain:
        return None
    first = plain[0]
    if below_title := _after_title(plain[:10]):
        return below_title
    comments = [line for line in top if line.number < first.number and "#" in line.text]
    if comments and _has_number(first.text) and not _is_heading(first.text):
        text = comments[-1].text.lstrip("# ")
        if _is_heading(text):
            return _Line(comments[-1].number, text)
    return first


def _names(cells: list[str]) -> list[str]:
    if not cells or all(map(is_number, cells)):
        raise InputError(
            f"expected the names of the variables above their values, found {' '.join(cells)[:80]!r}: "
            "add a row of names, with header= in numpy.savetxt"
        )
    try:
        names = [identifier("the name of a variable", name) for name in cells]
    except InputError as error:
        raise InputError(f"{error}: name each column, and begin a title above the names with '#'") from None
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the variable {twice[0]} has two columns")
    return names


def _values(text: str, delimiter: str, names: list[str], unnamed: int) -> dict[str, str]:
    """One row. Its first `unnamed` cells are empty or number the rows."""
    cells = _cells(text, delimiter)
    index, values = cells[:unnamed], cells[unnamed:]
    if len(values) != len(names) or not all(values) or values == names:
        hint = ""
        if len(values) > len(names) and delimiter == "," and re.search(r"\d,\d", text):
            hint = ": a decimal comma or a thousands separator parts a number in two, so write a decimal point"
        raise InputError(f"expected a value for each of {', '.join(names)}, found {text[:80]!r}{hint}")
    for cell in index:
        if cell and not cell.isdecimal():
            raise InputError(f"the column of {cell!r} has no name: name it, or write with index=False in pandas")
    for name, cell in zip(names, values, strict=True):
        if _LOCAL_NUMBER.fullmatch(cell):
            raise InputError(f"{cell!r} is no number to LAMMPS: write a decimal point and no thousands separator")
        if _NO_VALUE.fullmatch(cell):
            raise InputError(f"expected a value for {name}, found {cell!r}: fill it in, or begin the row with '# '")
    return dict(zip(names, values, strict=True))


def read_rows(path: PathLike) -> Iterator[dict[str, str]]:
    """Each row of a table in turn, as text by the name of its column. docs/files.md has the rules."""
    numbered = itertools.starmap(_Line, enumerate(text_lines(path, MAX_SCRIPT_TEXT), 1))
    lines = (line for line in numbered if line.text.strip(f' "{_DELIMITERS}'))
    top = list(itertools.islice(lines, _TOP_LINES))
    number, encoding_known = None, False
    try:
        if (heading := _heading(top)) is None:
            raise InputError("expected the names of the variables in the first row, found nothing")
        number, delimiter = heading.number, _delimiter(heading.text)
        cells = _cells(heading.text, delimiter)
        names = _names(_named(cells))
        for number, text in itertools.chain(top, lines):
            if number <= heading.number or _COMMENT.match(text):
                continue
            if not encoding_known and not text.isascii():
                if is_legacy(path):
                    raise InputError("its letters depend on a code page that the file does not name: save it as UTF-8")
                encoding_known = True
            if text.count('"') % 2 and re.search(rf'(^|[{delimiter}]) *"[^"]*$', text):
                raise InputError(f"expected each value on one line, found an open quote in {text[:80]!r}")
            yield _values(text, delimiter, names, len(cells) - len(names))
    except FileFormatError:
        raise
    except (InputError, csv.Error) as error:
        raise FileFormatError(path, number, str(error)) from None
