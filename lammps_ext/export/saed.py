"""A diffraction pattern as `.npz`, `.vtk` or a picture, and its peaks and profile as `.csv`."""

from __future__ import annotations

import numpy as np

from lammps_ext.export.formats import ending, npz_writer
from lammps_ext.io.numbers import format_rows
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.io.vtk import write_vtk
from lammps_ext.model.pattern import Pattern

ENDINGS = (".npz", ".vtk", ".png")
PROFILE_ENDINGS = (".csv", ".png")


def write_pattern(pattern: Pattern, path: PathLike) -> None:
    suffix = ending(path, ENDINGS)
    if suffix == ".vtk":
        write_vtk(pattern, path)
    elif suffix == ".png":
        from lammps_ext import plot

        plot.save(plot.pattern(pattern), path)
    else:
        with npz_writer(path) as add:
            for name in ("k", "intensity", "indices", "basis", "frames"):
                add(name, getattr(pattern, name))


def write_peaks(pattern: Pattern, path: PathLike) -> None:
    rows = np.array([[peak.d, peak.intensity, *peak.k] for peak in pattern.peaks()]).reshape(-1, 5)
    write_text(path, ("d intensity kx ky kz\n" + format_rows(rows)).replace(" ", ","))


def write_profile(pattern: Pattern, path: PathLike) -> None:
    if ending(path, PROFILE_ENDINGS) == ".csv":
        write_text(path, ("k intensity nodes\n" + format_rows(*pattern.radial_profile())).replace(" ", ","))
    else:
        from lammps_ext import plot

        plot.save(plot.radial_profile(pattern), path)
