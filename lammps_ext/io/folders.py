"""Paths inside folders, and removing a folder of the package's own."""

from __future__ import annotations

import contextlib
import os
import shutil

from lammps_ext.io.text import PathLike


def within(path: str, folder: str) -> bool:
    """Whether an absolute path is the folder or lies below it."""
    return f"{path}/".startswith(f"{folder.rstrip('/')}/")


def remove_tree(folder: PathLike) -> None:
    """Remove a folder if it is there, even with folders in it that are closed, as an overlay leaves them."""
    with contextlib.suppress(OSError):
        os.rmdir(folder)
    if os.path.lexists(folder):
        shutil.rmtree(folder, ignore_errors=True)
    if not os.path.lexists(folder):
        return
    for parent, names, _ in os.walk(folder):
        for path in (os.path.join(parent, name) for name in names):
            with contextlib.suppress(OSError):
                if not os.path.islink(path):
                    os.chmod(path, 0o700)
    shutil.rmtree(folder, ignore_errors=True)
