"""Messages between a parent and its worker ranks, over Unix sockets in a folder that only the user can enter."""

from __future__ import annotations

import mmap
import os
import pickle
import socket
import struct
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lammps_ext.errors import Error

_LENGTH = struct.Struct("!Q")
_NOTE_SIZE = 4096


@contextmanager
def socket_address(folder: Path) -> Iterator[str]:
    """The address of a folder's socket. Addresses are short, so a long path is reached through a descriptor."""
    if len(os.fsencode(folder)) < 90:
        yield str(folder / "socket")
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{descriptor}/socket"
    finally:
        os.close(descriptor)


def portable(error: BaseException) -> BaseException:
    """The exception, or one that says the same if it cannot be sent."""
    if not isinstance(error, Error):
        error.add_note("".join(["In a worker rank:\n", *traceback.format_tb(error.__traceback__)]))
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
    except Exception:
        return Error("".join(traceback.format_exception(error)))
    return copy


def pack(message: Any) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(body)) + body


def receive(connection: socket.socket) -> Any:
    """The next message. Raises EOFError once the other side is gone."""
    (length,) = _LENGTH.unpack(_read(connection, _LENGTH.size))
    return pickle.loads(_read(connection, length))


def _read(connection: socket.socket, length: int) -> bytearray:
    data = bytearray(length)
    view = memoryview(data)
    while view:
        try:
            count = connection.recv_into(view)
        except ConnectionError:
            count = 0
        if not count:
            raise EOFError
        view = view[count:]
    return data


class CommandNote:
    """The command that a rank is running, in shared memory, where it outlives a crash."""

    def __init__(self, folder: Path) -> None:
        with open(folder / "command", "a+b") as stream:
            stream.truncate(_NOTE_SIZE)
            self._memory = mmap.mmap(stream.fileno(), _NOTE_SIZE)

    def write(self, origin: str, command: str) -> None:
        text = f"{origin}\0{command}".encode(errors="replace")[: _NOTE_SIZE - 2] + b"\0\0"
        self._memory[: len(text)] = text

    def read(self) -> tuple[str, str]:
        origin, command, *_ = self._memory[:].decode(errors="replace").split("\0")
        return origin, command
