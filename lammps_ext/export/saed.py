"""A diffraction pattern as `.npz`, `.vtk` or a picture, and its peaks and profile as `.csv`."""

from __future__ import annotations

import numpy as np

from lammps_ext.export.formats import ending, npz_writer
from lammps_ext.io.numbers import format_rows
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.io.vtk import write_vtk
from lammps_ext.model.indexing import LatticeLike
from lammps_ext.model.pattern import Pattern

ENDINGS = (".npz", ".vtk", ".png")
PROFILE_ENDINGS = (".csv", ".png")


def write_pattern(pattern: Pattern, path: PathLike, lattice: LatticeLike | None = None) -> None:
    suffix = ending(path, ENDINGS)
    if suffix == ".vtk":
        write_vtk(pattern, path)
    elif suffix == ".png":
        from lammps_ext import plot

        plot.save(plot.pattern(pattern, lattice=lattice), path)
    else:
        with npz_writer(path) as add:
            for name in ("k", "intensity", "indices", "basis", "frames"):
                add(name, getattr(pattern, name))


def write_peaks(pattern: Pattern, path: PathLike, lattice: LatticeLike | None = None) -> None:
    """Where the lattice is known, h, k and l follow: a spot's own, or its family's, or nan if it has not just one."""
    peaks = pattern.peaks(lattice=lattice)
    header = "d intensity kx ky kz"
    rows = np.array([[peak.d, peak.intensity, *peak.k] for peak in peaks]).reshape(-1, 5)
    lines = format_rows(rows).splitlines()
    if pattern.cell(lattice):
        header += " h k l"
        for row, peak in enumerate(peaks):
            hkl = peak.hkl or (peak.families[0] if len(peak.families) == 1 else ["nan"] * 3)
            lines[row] += "".join(f" {index}" for index in hkl)
    write_text(path, "".join(f"{line}\n" for line in [header, *lines]).replace(" ", ","))


def write_profile(pattern: Pattern, path: PathLike, lattice: LatticeLike | None = None) -> None:
    if ending(path, PROFILE_ENDINGS) == ".csv":
        write_text(path, ("k intensity nodes\n" + format_rows(*pattern.radial_profile())).replace(" ", ","))
    else:
        from lammps_ext import plot

        plot.save(plot.radial_profile(pattern, lattice=lattice), path)
