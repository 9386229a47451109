"""Finding the files that LAMMPS could not write in full. It ignores most write errors, and goes on."""

from __future__ import annotations

import ctypes
import errno
import functools
import glob
import os
import resource
import stat
import tempfile
from collections.abc import Sequence

from lammps_ext.engine.instance import Instance

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_BLOCK = 4096


def cut_files(instance: Instance, closed: Sequence[str] = ()) -> list[str]:
    """A sentence for each file that is cut short on any rank, with the cause.

    All open files are looked at, and the `closed` ones, in whose names `*` and `%` stand for any step and rank.
    """
    problems = _cut_streams()
    if instance.rank == 0:
        problems += [problem for name in closed if (problem := _cut_closed_file(name))]
    if instance.size > 1:
        problems = [problem for of_rank in instance.comm.allgather(problems) for problem in of_rank]
    return list(dict.fromkeys(problems))


def why_cut(instance: Instance, path: str) -> str:
    """The cause, for a file that the first rank has written and that is known to be cut short."""
    return instance.on_root(lambda: _cause(path, os.path.getsize(path)))


def _cause(path: str, size: int, error_number: int = 0) -> str:
    otherwise = os.strerror(error_number) if error_number else "a write failed, as it does on a full disk"
    return _at_size_limit(size) or _lack_of_room(os.path.dirname(path)) or otherwise


@functools.cache
def _libc() -> ctypes.CDLL:
    libc = ctypes.CDLL(None, use_errno=True)
    for name in ("ferror", "clearerr", "fileno"):
        getattr(libc, name).argtypes = [ctypes.c_void_p]
    if hasattr(libc, "_IO_iter_begin"):
        libc._IO_iter_begin.restype = ctypes.c_void_p
        for function in (libc._IO_iter_next, libc._IO_iter_file):
            function.argtypes, function.restype = [ctypes.c_void_p], ctypes.c_void_p
    return libc


def _cut_streams() -> list[str]:
    """A C stream remembers a failed write, so a gap is found even if the disk has room again by now.

    Only glibc can list the streams. Elsewhere, all that can be seen is a failure of this flush.
    """
    libc = _libc()
    flush_error = ctypes.get_errno() if libc.fflush(None) else 0
    if not hasattr(libc, "_IO_iter_begin"):
        failed = flush_error in (*_NO_ROOM, errno.EFBIG)
        return [f"an output of LAMMPS is cut short: {os.strerror(flush_error)}"] if failed else []
    problems = []
    for descriptor in _failed_descriptors(libc):
        status = os.fstat(descriptor)
        # These are a reader that has left, a failed read, and a file that was thrown away.
        if stat.S_IFMT(status.st_mode) in (stat.S_IFIFO, stat.S_IFSOCK, stat.S_IFDIR) or status.st_nlink == 0:
            continue
        path = os.path.realpath(f"/proc/self/fd/{descriptor}")
        problems.append(f"{path} is cut short: {_cause(path, status.st_size, flush_error)}")
    return problems


def _failed_descriptors(libc: ctypes.CDLL) -> list[int]:
    """Those of the streams that have had an error since the last call."""
    descriptors = []
    libc._IO_list_lock()
    try:
        place = libc._IO_iter_begin()
        while place:
            stream = libc._IO_iter_file(place)
            if libc.ferror(stream):
                libc.clearerr(stream)
                descriptors.append(libc.fileno(stream))
            place = libc._IO_iter_next(place)
    finally:
        libc._IO_list_unlock()
    return [descriptor for descriptor in descriptors if descriptor >= 0]


def _cut_closed_file(name: str) -> str:
    """A closed file has no memory of errors. It counts as cut if it ends at the size limit, or its disk is full."""
    name = os.path.abspath(name)
    folder, pattern = os.path.split(name)
    if resource.getrlimit(resource.RLIMIT_FSIZE)[0] != resource.RLIM_INFINITY:
        pattern = glob.escape(pattern).replace("[*]", "*").replace("%", "*")
        for path in glob.glob(os.path.join(glob.escape(folder), pattern)):
            if os.path.isfile(path) and (cause := _at_size_limit(os.path.getsize(path))):
                return f"{path} is cut short: {cause}"
    cause = _lack_of_room(folder)
    return cause and f"{name} may be cut short: {cause}"


def _at_size_limit(size: int) -> str:
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    return f"it has reached the file size limit of {limit:,} bytes (ulimit -f)" if size == limit else ""


def _lack_of_room(folder: str) -> str:
    """Why a folder takes no more data, if so. Only a write shows a quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(bytes(_BLOCK))
    except OSError as error:
        if error.errno in _NO_ROOM:
            return f"the disk is full ({error.strerror})"
    return ""
