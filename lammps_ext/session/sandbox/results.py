"""Leaves in a job's folder what the job wrote, and nothing that the sandbox put there."""

from __future__ import annotations

import os
import stat
import urllib.parse

from lammps_ext.io.folders import remove_tree
from lammps_ext.session.sandbox.overlay import UPPER

#: The folder among the results that has what was written outside the script's own folder, by absolute path.
OUTSIDE = "outside"


def workspace_of(results: str) -> str:
    """An overlay needs a folder that is on the same mount as the results, and not inside them."""
    return f"{results}.work"


def tidy_results(results: str, home: str) -> None:
    """It needs nothing but the folders, so it can follow a job that crashed."""
    uppers = os.path.join(workspace_of(results), UPPER)
    for name in sorted(os.listdir(uppers), key=len) if os.path.isdir(uppers) else []:
        _move_into(os.path.join(uppers, name), os.path.join(results, OUTSIDE) + urllib.parse.unquote(name))
    remove_tree(workspace_of(results))
    if os.path.isdir(os.path.join(results, OUTSIDE)):
        _prune(os.path.join(results, OUTSIDE), "/")
    _prune(results, home)


def _move_into(source: str, target: str) -> None:
    os.makedirs(target, exist_ok=True)
    for name in os.listdir(source):
        if os.path.isdir(os.path.join(target, name)):
            _move_into(os.path.join(source, name), os.path.join(target, name))
        else:
            os.replace(os.path.join(source, name), os.path.join(target, name))


def _prune(ours: str, theirs: str) -> None:
    """Remove links to the user's files, copies that did not change, an overlay's marks, and folders left empty."""
    for entry in list(os.scandir(ours)):
        original = os.path.join(theirs, entry.name)
        if entry.is_symlink():
            if os.readlink(entry.path) == original:
                os.unlink(entry.path)
        elif entry.is_dir():
            if os.path.isdir(original):
                _prune(entry.path, original)
            if (os.path.isdir(original) or entry.name == OUTSIDE) and not os.listdir(entry.path):
                os.rmdir(entry.path)
        elif stat.S_ISCHR(entry.stat().st_mode) or _is_copy(entry.stat(), original):
            os.unlink(entry.path)


def _is_copy(ours: os.stat_result, original: str) -> bool:
    try:
        theirs = os.stat(original)
    except OSError:
        return False
    return (ours.st_size, ours.st_mtime_ns) == (theirs.st_size, theirs.st_mtime_ns)
