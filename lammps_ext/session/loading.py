"""The commands that put a snapshot into LAMMPS."""

from __future__ import annotations

from lammps_ext.io.text import PathLike
from lammps_ext.model.command import Word, render
from lammps_ext.model.snapshot import Snapshot


def load_commands(atoms: Snapshot, atom_style: str, path: PathLike, *keywords: Word) -> dict[str, str]:
    """For a snapshot that has been written to the data file `path`: each command by its name, in order."""
    lines = {
        "units": render("units", atoms.units or "lj"),
        "dimension": render("dimension", atoms.box.dimension),
        "boundary": render("boundary", *("p" if periodic else "f" for periodic in atoms.box.periodic)),
        "atom_style": render("atom_style", *atom_style.split()),
        "read_data": render("read_data", path, *keywords),
    }
    return {name: line for name, line in lines.items() if name != "units" or atoms.units}
