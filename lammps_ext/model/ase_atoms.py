"""To and from ASE's `Atoms`. ASE is an optional extra."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from lammps_ext.errors import InputError, InstallationError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.unwrap import made_whole


def ase_module(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InstallationError("this needs ASE: run 'pip install ase'") from None


def snapshot_of(atoms: Any) -> Snapshot:
    """A snapshot with one type for each element, labelled by its symbol.

    A cell is turned into LAMMPS's frame, and a missing edge is made long enough to hold the atoms.
    """
    symbols = list(dict.fromkeys(atoms.get_chemical_symbols()))
    edges, positions = np.array(atoms.cell.complete()), np.array(atoms.positions)
    edges[2] *= np.sign(np.linalg.det(edges))
    box, rotation = Box.from_vectors(edges, periodic=atoms.pbc & atoms.cell.any(1))
    positions = positions @ rotation
    return Snapshot(
        box.enclosing(positions),
        positions,
        [symbols.index(symbol) + 1 for symbol in atoms.get_chemical_symbols()],
        charges=atoms.get_initial_charges() if atoms.has("initial_charges") else None,
        labels={"atom": dict(enumerate(symbols, 1))},
        numbered=False,
    )


def molecule_fields(atoms: Any, bonded: bool) -> dict[str, Any]:
    symbols, coords, bonds = atoms.get_chemical_symbols(), atoms.positions, []
    if bonded:
        neighbours = ase_module("ase.neighborlist")
        pairs = zip(*neighbours.neighbor_list("ij", atoms, neighbours.natural_cutoffs(atoms, 1.2)), strict=True)
        bonds = sorted(
            {("-".join(sorted([symbols[i], symbols[j]])), int(i) + 1, int(j) + 1) for i, j in pairs if i < j}
        )
    if atoms.pbc.any():
        snapshot = snapshot_of(atoms).replace(bonds=[(1, i, j) for _, i, j in bonds])
        images = np.rint((made_whole(snapshot) - snapshot.positions) @ np.linalg.inv(snapshot.box.vectors))
        edges = np.array(atoms.cell.complete())
        coords = coords + images * [1, 1, np.sign(np.linalg.det(edges))] @ edges
    return {
        "coords": coords,
        "types": symbols,
        "bonds": sorted(bonds, key=lambda bond: bond[1:]),
        "charges": atoms.get_initial_charges() if atoms.has("initial_charges") else None,
        "masses": atoms.get_masses() if atoms.has("masses") else None,
    }


def ase_atoms(symbols: Sequence[Any], coords: Floats, charges: Floats | None, masses: Floats | None) -> Any:
    if unknown := [name for name in dict.fromkeys(symbols) if name not in ase_module("ase.data").atomic_numbers]:
        raise InputError(f"the atom types {unknown} are no chemical symbols: give elements={{type: symbol, ...}}")
    return ase_module("ase").Atoms(list(symbols), positions=coords, charges=charges, masses=masses)
