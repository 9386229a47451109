"""What the exporters share."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike, whole_file

#: The version of the `.npz` files.
FORMAT_VERSION = 1


def ending(path: PathLike, known: Collection[str]) -> str:
    """Which of the known endings a file has. Text formats may be followed by `.gz`."""
    name = os.fspath(path).lower()
    for suffix in known:
        if name.endswith(suffix) or (
            os.fspath(path).endswith(".gz") and name.endswith(f"{suffix}.gz") and suffix not in (".npz", ".png")
        ):
            return suffix
    raise InputError(f"cannot tell the format of {os.fspath(path)}: end its name in {', '.join(known)}")


@contextmanager
def npz_writer(path: PathLike) -> Iterator[Callable[[str, ArrayLike], None]]:
    """A function that adds one array to an `.npz` file, so that they need not all be in memory."""
    with whole_file(path) as stream, zipfile.ZipFile(stream, "w") as archive:

        def add(name: str, values: ArrayLike) -> None:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)

        add("format_version", FORMAT_VERSION)
        yield add
