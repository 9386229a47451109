"""What the computes of unwrapped positions share."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.freedom import masses_of

#: The roundings that go into the difference of two unwrapped positions, with room to spare.
_ROUNDINGS = 16


def lacks_images(atoms: Snapshot) -> bool:
    """Whether atoms may have crossed a periodic side without a record of it."""
    return "images" in atoms.assumed and any(atoms.box.repeats)


def unwrapped(atoms: Snapshot) -> Floats:
    """The unwrapped positions, if they are known."""
    if lacks_images(atoms):
        raise InputError(
            "this needs unwrapped positions, and the file has no image flags: dump xu yu zu, or ix iy iz as well. "
            "If its positions are not wrapped, pass atoms.replace(assumed=())"
        )
    return atoms.unwrapped


def masses_in(atoms: Snapshot) -> Floats:
    """The mass of each atom, which may be a column of a dump."""
    if atoms.masses is None and atoms.atom_masses is None:
        if "mass" not in atoms.columns:
            raise NotModelledError("the atoms have no masses")
        return np.asarray(atoms.columns["mass"], dtype=np.float64)
    return masses_of(atoms)


def centre(positions: Floats, weights: Floats) -> Floats:
    """The weighted mean, which is zero for no atoms."""
    return np.asarray(weights @ positions / (weights.sum() or 1))


def rounding(*states: Snapshot, summed: int = 0) -> float:
    """How far rounding can move a difference of positions, if one of them is a mean over `summed` atoms."""
    reach = max(
        np.abs([*atoms.box.lo, *atoms.box.hi]).max() + np.abs(atoms.unwrapped).max(initial=0) for atoms in states
    )
    return float((_ROUNDINGS + summed) * np.finfo(float).eps * reach)


def scale_of_length(length: float, rounded: float) -> float:
    """The scale for a length that is a difference of large positions, and so is uncertain by `rounded`."""
    return length + rounded / TOLERANCE


def scale_of_square(square: float, rounded: float) -> float:
    """The scale for the mean square of such lengths."""
    return float(square + rounded * (2 * np.sqrt(square) + rounded) / TOLERANCE)
