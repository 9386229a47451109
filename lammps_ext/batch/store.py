"""A batch's folder: its lock, its list of jobs, and one record for each job that has ended."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import json
import math
import os
import re
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lammps_ext.batch.fingerprint import is_unchanged
from lammps_ext.batch.job import FORMAT_VERSION, Job, Record
from lammps_ext.errors import FileFormatError, InputError, LammpsWarning
from lammps_ext.io.text import read_text, write_text

MANIFEST = "batch.json"
TABLE = "results.csv"
PLOT = "plot.png"
#: What a batch that was killed leaves of those three.
_OWN_PARTIAL = re.compile(rf"\.({'|'.join(map(re.escape, (MANIFEST, TABLE, PLOT)))})\.[0-9a-f]{{8}}\.part")
#: Every record outlives any process. That of a job of more seconds than this is also safe from a power cut at once.
_WORTH_SYNCING = 0.1


def _versioned(path: Path | str, content: Any) -> dict[str, Any]:
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise FileFormatError(
            path,
            None,
            f"expected format_version {FORMAT_VERSION}, found {version}; a higher one needs a newer lammps_ext",
        )
    return dict(content)


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).exists():
        raise InputError(f"{folder} is not the folder of a batch: it has no {MANIFEST}")
    try:
        return _versioned(folder / MANIFEST, json.loads(read_text(folder / MANIFEST)))
    except json.JSONDecodeError as error:
        raise FileFormatError(folder / MANIFEST, error.lineno, f"this is not valid JSON: {error.msg}") from None


def write_manifest(folder: Path, names: list[str], jobs: list[Job], ignore: tuple[str, ...] = ()) -> None:
    content = {"format_version": FORMAT_VERSION, "variables": names, "jobs": [job.name for job in jobs]}
    if ignore:
        content["ignore"] = ignore
    write_text(folder / MANIFEST, json.dumps(content, indent=0), durable=True)


def record_path(folder: Path | str, name: str) -> str:
    return f"{folder}/records/{name}.json"


def read_record(folder: Path | str, name: str) -> Record | None:
    """A job's record. One that a power cut has damaged counts as missing."""
    path = record_path(folder, name)
    try:
        with open(path, "rb", buffering=0) as stream:
            return _versioned(path, json.loads(stream.read()))
    except (FileNotFoundError, json.JSONDecodeError, UnicodeDecodeError):
        return None


def write_record(job: Job, record: Record) -> None:
    record.pop("spoils", None)
    path = record_path(job.output, job.name)
    if record.get("seconds", math.inf) > _WORTH_SYNCING:
        write_text(path, json.dumps(record), durable=True)
        return
    partial = f"{job.output}/records/.{job.name}.part"
    try:
        with open(partial, "wb") as stream:
            stream.write(json.dumps(record).encode())
        os.replace(partial, path)
    except OSError as error:
        with contextlib.suppress(OSError):
            os.unlink(partial)
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def is_current(job: Job, retry: bool) -> bool:
    """Whether a job has a record that still holds.

    One that does not is removed, so that it cannot pass for a result.
    """
    record = read_record(job.output, job.name)
    if record is None:
        return False
    same = record["fingerprint"] == job.fingerprint
    same = same and all(is_unchanged(os.path.join(job.work.home, path), was) for path, was in record["inputs"].items())
    if same and not (retry and record["status"] != "ok"):
        return True
    os.unlink(record_path(job.output, job.name))
    return False


def _foreign_names(folder: Path) -> set[str]:
    """The names that a batch needs in its folder, and that files of the user's have."""
    names = {TABLE, "jobs", "records"} & {*os.listdir(folder)}
    holder = b""
    with contextlib.suppress(FileNotFoundError), open(folder / ".lock", "rb") as lock:
        holder = lock.read(1000)
    if (folder / MANIFEST).exists() or re.fullmatch(rb"process \d+ on .*", holder):
        return set()
    return names | {".lock"} if holder else names


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make a batch's folder, and keep other batches out of it. The lock ends with the process that holds it."""
    folder.mkdir(parents=True, exist_ok=True)
    if (folder / MANIFEST).exists():
        read_manifest(folder)
    if foreign := _foreign_names(folder):
        raise InputError(f"{folder} holds {min(foreign)}, which no batch wrote: choose another folder")
    with open(folder / ".lock", "a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                lock.seek(0)
                raise InputError(f"another batch is writing to {folder} ({lock.read() or 'just started'})") from None
            warnings.warn(
                f"{folder} cannot be locked ({error.strerror}): run one batch at a time there",
                LammpsWarning,
                stacklevel=2,
            )
        lock.truncate(0)
        print(f"process {os.getpid()} on {socket.gethostname()}", end="", file=lock, flush=True)
        for name in ("jobs", "records"):
            (folder / name).mkdir(exist_ok=True)
        for partial in folder.glob("records/.*.part"):
            partial.unlink()
        for name in filter(_OWN_PARTIAL.fullmatch, os.listdir(folder)):
            (folder / name).unlink()
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_UN)  # a forked process of an executor may still have the file open
