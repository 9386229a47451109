"""To and from ASE's `Atoms`. ASE is an optional extra."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, Protocol

import numpy as np

from lammps_ext.errors import InputError, InstallationError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.ase_cell import AseCell
from lammps_ext.model.conversion import in_units
from lammps_ext.model.elements import element_named, elements_weighing
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.unwrap import made_whole


class AseAtoms(Protocol):
    """ASE's `Atoms`, for annotations that must do without ASE."""

    def get_chemical_symbols(self) -> Any: ...


Structure = Snapshot | AseAtoms
Elements = Sequence[str] | Mapping[Any, str]


def ase_module(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InstallationError("this needs ASE: run 'pip install ase'") from None


def is_ase(value: object) -> bool:
    """Whether this is ASE's `Atoms`. It does not import ASE."""
    module = sys.modules.get("ase.atoms")
    return module is not None and isinstance(value, module.Atoms)


def as_snapshot(atoms: Structure) -> Snapshot:
    """A snapshot as it is, or that of ASE's `Atoms` in metal units."""
    if isinstance(atoms, Snapshot):
        return atoms
    if not is_ase(atoms):
        raise InputError(
            f"expected a Snapshot or ASE's Atoms, found a {type(atoms).__name__}: "
            "use a lattice's build, or io.read_snapshot"
        )
    return snapshot_of(atoms)


def _ase_time() -> float:
    """ASE's unit of time, in ps."""
    return float(1e-3 / ase_module("ase.units").fs)


def snapshot_of(
    atoms: Any, units: str = "metal", elements: Sequence[str] | None = None, vacuum: float = 10.0
) -> Snapshot:
    """See `Snapshot.from_ase`."""
    if not is_ase(atoms):
        raise InputError(f"expected ASE's Atoms, found a {type(atoms).__name__}")
    if not 0 <= vacuum < np.inf:
        raise InputError(f"the vacuum must be a length of 0 or more, not {vacuum}")
    table = ase_module("ase.data")
    numbers, first, inverse = np.unique(atoms.numbers, return_index=True, return_inverse=True)
    present = [table.chemical_symbols[number] for number in numbers]
    symbols = [present[k] for k in np.argsort(first)] if elements is None else list(elements)
    _require_symbols(symbols)
    if len({*symbols}) < len(symbols) or {*present} - {*symbols}:
        raise InputError(f"elements must name each of {', '.join(present)} once, but is {symbols}")
    type_of = np.array([symbols.index(symbol) + 1 for symbol in present], dtype=np.int64)
    types, own_masses = type_of[inverse], atoms.get_masses()
    masses = np.array([table.atomic_masses[table.atomic_numbers[symbol]] for symbol in symbols])
    masses[type_of - 1] = own_masses[first]
    cell = AseCell.of(atoms, vacuum)
    snapshot = Snapshot(
        cell.box,
        atoms.positions @ cell.rotation,
        types,
        velocities=atoms.get_velocities() @ cell.rotation / _ase_time() if atoms.has("momenta") else None,
        charges=atoms.get_initial_charges() if atoms.has("initial_charges") else None,
        masses=masses if symbols else None,
        atom_masses=None if np.array_equal(own_masses, masses[types - 1]) else own_masses,
        labels={"atom": dict(enumerate(symbols, 1))},
        units="metal",
        numbered=elements is not None,
        ase_cell=cell,
    )
    return in_units(snapshot, units)


def atoms_of(snapshot: Snapshot, elements: Elements | None = None) -> Any:
    """See `Snapshot.to_ase`."""
    if snapshot.units is None:
        if any(values is not None and values.any() for values in (snapshot.velocities, snapshot.forces)):
            raise InputError("velocities and forces need units: give some, as in atoms.replace(units='metal')")
        snapshot = snapshot.replace(units="metal")
    snapshot = in_units(snapshot, "metal")
    box, cell = snapshot.box, snapshot.ase_cell
    if cell is None or not cell.describes(box):
        cell = AseCell(box.vectors, np.array(box.lo), box.repeats, np.eye(3), box)
    masses = snapshot.atom_masses
    if masses is None and snapshot.masses is not None:
        masses = snapshot.masses[snapshot.types - 1]
    kinds, inverse = np.unique(snapshot.types, return_inverse=True)
    symbols = np.array([_element_of(snapshot, int(kind), elements) for kind in kinds], dtype=object)[inverse]
    atoms = ase_atoms(symbols.tolist(), snapshot.positions @ cell.rotation.T, snapshot.charges, masses)
    atoms.set_cell(cell.edges)
    atoms.set_celldisp(cell.origin)
    atoms.set_pbc(cell.periodic)
    if snapshot.velocities is not None:
        atoms.set_velocities(snapshot.velocities @ cell.rotation.T * _ase_time())
    if snapshot.forces is not None:
        stored = ase_module("ase.calculators.singlepoint").SinglePointCalculator
        atoms.calc = stored(atoms, forces=snapshot.forces @ cell.rotation.T)
    return atoms


def _element_of(snapshot: Snapshot, kind: int, elements: Elements | None) -> str:
    """The element of an atom type: as given, or else as its label or its mass in daltons says."""
    label = snapshot.labels.get("atom", {}).get(kind, "")
    if isinstance(elements, Mapping):
        if given := elements.get(kind, elements.get(label)):
            return given
    elif elements is not None:
        if isinstance(elements, str) or len(elements) != snapshot.ntypes:
            raise InputError(f"elements must be a list with a symbol for each of the {snapshot.ntypes} atom types")
        return elements[kind - 1]
    if label in ase_module("ase.data").atomic_numbers:
        return label
    if named := element_named(label):
        return named
    fitting = [] if snapshot.masses is None else elements_weighing(snapshot.masses[kind - 1])
    if len(fitting) != 1:
        raise InputError(f"neither a label nor a mass tells the element of atom type {kind}: give elements=[...]")
    return fitting[0]


def _require_symbols(symbols: Sequence[Any]) -> None:
    if unknown := [name for name in dict.fromkeys(symbols) if name not in ase_module("ase.data").atomic_numbers]:
        raise InputError(f"the atom types {unknown} are no chemical symbols: give elements={{type: symbol, ...}}")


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
    _require_symbols(symbols)
    return ase_module("ase").Atoms(list(symbols), positions=coords, charges=charges, masses=masses)
