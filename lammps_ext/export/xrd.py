"""An X-ray pattern as `.xy`, `.npz` or a picture, and its peaks as `.csv`."""

from __future__ import annotations

import numpy as np

from lammps_ext.export.formats import ending, npz_writer
from lammps_ext.io.numbers import format_rows
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.model.indexing import LatticeLike, hkl_text
from lammps_ext.model.powder import Powder
from lammps_ext.model.xrd_pattern import XrdPattern

ENDINGS = (".xy", ".png", ".npz")


def write_xy(powder: Powder, path: PathLike) -> None:
    """Two columns and no header: 2 theta in degrees, and the intensity."""
    write_text(path, format_rows(np.round(powder.two_theta, 10), powder.intensity))


def write_pattern(
    pattern: XrdPattern, path: PathLike, powder: Powder | None = None, lattice: LatticeLike | None = None
) -> None:
    """`powder` replaces the pattern's default one, and `lattice` indexes the peaks of a picture."""
    suffix, powder = ending(path, ENDINGS), powder or pattern.powder()
    if suffix == ".xy":
        write_xy(powder, path)
    elif suffix == ".png":
        from lammps_ext import plot

        plot.save(plot.powder(powder, lattice), path)
    else:
        with npz_writer(path) as add:
            for name in ("two_theta", "intensity", "indices", "basis", "wavelength", "frames"):
                add(name, getattr(pattern, name))
            add("powder_two_theta", powder.two_theta)
            add("powder_intensity", powder.intensity)


def write_peaks(powder: Powder, path: PathLike, lattice: LatticeLike | None = None) -> None:
    rows = [
        ",".join([*map(repr, peak[:5]), "/".join(map(hkl_text, peak.hkl))]) for peak in powder.peaks(lattice=lattice)
    ]
    write_text(path, "\n".join(["two_theta,d,height,area,fwhm,hkl", *rows, ""]))
