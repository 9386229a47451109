"""Hearing what LAMMPS prints where its `-screen` flag cannot send it to a file.

With that flag all ranks but the first are mute, and the terminal gets nothing. Without it, LAMMPS takes the C
library's `stdout` as it starts, and closes it at the end if that is no longer the same stream.
"""

from __future__ import annotations

import ctypes
import functools
import os
import sys
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

_Write = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
_LINE_BUFFERED = 1
#: Of a long output, this many bytes are kept from its beginning, and at least as many from its end.
KEPT_BYTES = 2**20


class _StreamFunctions(ctypes.Structure):
    _fields_ = (("read", ctypes.c_void_p), ("write", _Write), ("seek", ctypes.c_void_p), ("close", ctypes.c_void_p))


@functools.cache
def _libc() -> ctypes.CDLL:
    libc, pointer, size = ctypes.CDLL(None), ctypes.c_void_p, ctypes.c_size_t
    libc.fdopen.restype = pointer
    libc.fflush.argtypes = [pointer]
    libc.fwrite.argtypes = [pointer, size, size, pointer]
    libc.setvbuf.argtypes = [pointer, pointer, ctypes.c_int, size]
    if hasattr(libc, "fopencookie"):
        libc.fopencookie.argtypes, libc.fopencookie.restype = [pointer, ctypes.c_char_p, _StreamFunctions], pointer
    return libc


def _stdout() -> ctypes.c_void_p:
    return ctypes.c_void_p.in_dll(_libc(), "__stdoutp" if sys.platform == "darwin" else "stdout")


def can_replace_stdout() -> bool:
    """Whether `stdout` is a variable. In musl it is a constant."""
    return sys.platform == "darwin" or hasattr(_libc(), "gnu_get_libc_version")


@contextmanager
def as_stdout(stream: int | None) -> Iterator[None]:
    """A LAMMPS that starts in this block prints to a C stream, and owns it from then on."""
    if stream is None:
        yield
        return
    variable = _stdout()
    usual, variable.value = variable.value, stream
    try:
        yield
    finally:
        variable.value = usual


class Descriptor:
    """An open file, which is closed with `close` or when this is dropped."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.close = weakref.finalize(self, os.close, number)
        self.close.atexit = False


def nameless_file() -> tuple[Descriptor, int]:
    """A file to read, and a C stream that appends to it. It needs no folder that this rank can write to."""
    if hasattr(os, "memfd_create"):
        number = os.memfd_create("screen")
    else:
        with tempfile.TemporaryFile() as file:
            number = os.dup(file.fileno())
    return Descriptor(number), _libc().fdopen(os.dup(number), b"a")


class Tee:
    """C streams that write to `stdout`, buffered as that is, and keep a copy of the latest output."""

    def __init__(self) -> None:
        self._copy = bytearray()
        self._terminal = _stdout().value
        self._functions = _StreamFunctions(write=_Write(self._write))

    def stream(self) -> int:
        stream: int = _libc().fopencookie(None, b"w", self._functions)
        if os.isatty(1):
            _libc().setvbuf(stream, None, _LINE_BUFFERED, 0)
        return stream

    def _write(self, cookie: int, data: int, size: int) -> int:
        _libc().fwrite(data, 1, size, self._terminal)  # a failure stays on that stream, for `cut_files` to find
        _libc().fflush(self._terminal)
        copy = self._copy
        copy += ctypes.string_at(data, size)
        if len(copy) > 3 * KEPT_BYTES:
            del copy[copy.rfind(b"\n", 0, KEPT_BYTES) + 1 : copy.rfind(b"\n", 0, -KEPT_BYTES) + 1 or -KEPT_BYTES]
        return size

    def forget(self) -> None:
        self._copy.clear()

    def text(self) -> str:
        """What was written since `forget`."""
        return self._copy.decode(errors="replace")


@functools.cache
def the_tee() -> Tee | None:
    """None where the C library cannot make one. It lasts as long as the process, since its streams may."""
    return Tee() if can_replace_stdout() and hasattr(_libc(), "fopencookie") else None
