"""The one way that text gets in and out: any encoding in, whole files out."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import secrets
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Self, TypeAlias

from lammps_ext.errors import FileFormatError, InputError

PathLike: TypeAlias = str | os.PathLike[str]

#: The most characters that are read into memory at once.
MAX_TEXT = 4 << 30
MAX_SCRIPT_TEXT = 256 << 20
_CHUNK = 1 << 22

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000", " "),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\ufe63\uff0d", "-"),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad", ""),
    **dict.fromkeys("\u0085\u2028\u2029", " "),
}
_LOOKALIKE = re.compile(f"[{''.join(_LOOKALIKES)}]")


def _legacy_bytes(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252. Only comments and names can hold them."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("lammps_ext.legacy", _legacy_bytes)


def _encoding(head: bytes) -> tuple[str, str]:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name, "strict"
    half = len(head) // 2
    for name, high_bytes, low_bytes in [("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])]:
        if high_bytes.count(0) > half / 2 and low_bytes.count(0) <= half / 20:
            return name, "strict"
    return "utf-8", "lammps_ext.legacy"


def text_chunks(path: PathLike) -> Generator[str]:
    """A file's text, piece by piece, with `\\n` line ends and with plain spaces and minus signs.

    Reads gzip, UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and legacy code pages.
    """
    try:
        with open(path, "rb") as raw:
            stream = io.BufferedReader(gzip.GzipFile(fileobj=raw)) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            encoding, errors = _encoding(stream.peek(512)[:512])
            with io.TextIOWrapper(stream, encoding, errors) as text:
                while chunk := text.read(_CHUNK):
                    if "\0" in chunk:
                        raise FileFormatError(path, None, "expected text, found a binary file")
                    if not chunk.isascii():
                        chunk = _LOOKALIKE.sub(lambda match: _LOOKALIKES[match.group()], chunk)
                    yield chunk.replace("\x1a", "")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileFormatError(path, None, f"the gzip file is damaged or cut short ({error})") from None
    except UnicodeError as error:
        raise FileFormatError(path, None, f"the text is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None


def is_legacy(path: PathLike) -> bool:
    """Whether a file is in some code page, other than by non-breaking spaces. Its letters are then a guess."""
    content = Path(path).read_bytes()
    content = gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content
    undecoded = set(content.decode("utf-8", "surrogateescape")) - {"\udca0"}
    return _encoding(content[:512])[0] == "utf-8" and any("\udc80" <= letter <= "\udcff" for letter in undecoded)


def read_text(path: PathLike, limit: int = MAX_TEXT) -> str:
    """A whole file, as `text_chunks` reads it. One of more than `limit` characters is refused."""
    pieces, size = [], 0
    for chunk in text_chunks(path):
        size += len(chunk)
        if size > limit or os.path.getsize(path) > 4 * limit:
            raise FileFormatError(path, None, f"the file is larger than the limit of {limit / 2**20:,.0f} MiB")
        pieces.append(chunk)
    return "".join(pieces)


class Replacement:
    """New files that take their places when all are complete. As a context, it leaves no trace of any that did not.

    `durable` files are on the disk before they get their names.
    """

    def __init__(self, durable: bool = False) -> None:
        self._durable = durable
        #: For each hidden file, the path that was asked for and the file that it leads to.
        self._partials: dict[Path, tuple[PathLike, Path]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        for partial in self._partials:
            with suppress(OSError):
                os.truncate(partial, 0)  # frees the disk even if LAMMPS has left the file open
            with suppress(OSError):
                partial.unlink()

    def partial(self, path: PathLike) -> Path:
        """Where to write what will become `path`. A device or a pipe is written directly."""
        target = Path(os.path.realpath(path))
        if os.path.exists(path) and not os.path.isfile(path):
            return Path(path)
        partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
        self._partials[partial] = path, target
        return partial

    @contextmanager
    def open(self, path: PathLike) -> Iterator[IO[bytes]]:
        """The binary file that will become `path`. A name that ends in `.gz` is compressed."""
        with _writing(path), open(self.partial(path), "wb") as stream:
            if os.path.realpath(path).endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                    yield packed  # type: ignore[misc]
            else:
                yield stream

    def commit(self) -> None:
        """Give the files their names."""
        for partial, (path, _) in self._partials.items() if self._durable else ():
            with _writing(path):
                _sync(partial)
        for partial, (path, target) in self._partials.items():
            with _writing(path):
                os.replace(partial, target)
        for folder in {partial.parent for partial in self._partials} if self._durable else ():
            with suppress(OSError):  # not every file system can sync a folder
                _sync(folder)
        self._partials.clear()


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def whole_file(path: PathLike, durable: bool = False) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of `path` once it is complete, and otherwise leaves no trace.

    A name that ends in `.gz` is compressed. A `durable` file is on the disk before it gets its name.
    """
    with Replacement(durable) as replacement:
        with replacement.open(path) as stream:
            yield stream
        replacement.commit()


def write_text(path: PathLike, text: str, durable: bool = False) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(path, durable) as stream:
        stream.write(text.encode())
