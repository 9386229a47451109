"""A text file a line at a time, for files whose lines would not all fit into memory."""

from __future__ import annotations

from collections.abc import Iterator

from lammps_ext.errors import FileFormatError
from lammps_ext.io.text import PathLike, text_chunks


def text_lines(path: PathLike, limit: int) -> Iterator[str]:
    """Each line without its end. Reading stops with an error once more than `limit` characters have come."""
    rest, size = "", 0
    for chunk in text_chunks(path):
        size += len(chunk)
        if size > limit:
            raise FileFormatError(path, None, f"the file is larger than the limit of {limit / 2**20:,.0f} MiB")
        *lines, rest = (rest + chunk).split("\n")
        yield from lines
    yield rest
