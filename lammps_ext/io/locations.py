"""Where LAMMPS keeps, and looks for, potential files."""

from __future__ import annotations

import importlib.util
import os
from functools import cache
from pathlib import Path

from lammps_ext.io.text import PathLike


@cache
def lammps_share() -> Path | None:
    """The folder in which the LAMMPS wheel keeps `potentials` and `bench`, if that is what is installed."""
    spec = importlib.util.find_spec("lammps")
    share = Path(spec.origin).parent / "share" / "lammps" if spec and spec.origin else None
    return share if share and share.is_dir() else None


def potential_folders() -> list[Path]:
    """The folders in LAMMPS_POTENTIALS, or else the wheel's own."""
    if listed := os.environ.get("LAMMPS_POTENTIALS"):
        return [Path(folder) for folder in listed.split(os.pathsep) if folder]
    return [share / "potentials"] if (share := lammps_share()) else []


def find_potential(name: PathLike, directory: PathLike = ".") -> Path | None:
    """The file that LAMMPS would open for this name when it works in `directory`."""
    candidates = [Path(directory, name), *(folder / Path(name).name for folder in potential_folders())]
    return next((path.absolute() for path in candidates if os.path.isfile(path)), None)
