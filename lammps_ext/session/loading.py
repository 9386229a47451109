"""The commands that put a snapshot into LAMMPS."""

from __future__ import annotations

from collections.abc import Mapping

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.io.data import atom_style_for, format_data
from lammps_ext.io.text import PathLike
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.command import Command, Word, render
from lammps_ext.model.conversion import in_units
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.defaults import keeping, set_defaults, warn_of_lj
from lammps_ext.session.own_masses import note_masses
from lammps_ext.session.session import Session
from lammps_ext.styles.base import content_name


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


def load(session: Session, structure: Structure, atom_style: str | None, extra: Mapping[str, int]) -> None:
    """Make the box and the atoms of a snapshot or of ASE's `Atoms`."""
    atoms = as_snapshot(structure)
    if session.engine.call(Instance.setting, "box_exist"):
        raise InputError("the simulation already has a box; use the command 'clear' before loading a snapshot")
    given = dict(session.state.latest)
    atoms = _in_units_of(session, atoms)
    style = atom_style or " ".join(given.get("atom_style", ())) or atom_style_for(atoms)
    text = format_data(atoms.replace(box=atoms.box.enclosing(atoms.positions)), style)
    keywords = [word for pair in extra.items() for word in pair]
    path = session.store(content_name(text, "data"), text)
    commands = load_commands(atoms, style, path, *keywords)
    reading = commands.pop("read_data")
    if atom_style:
        session.execute(Command.parse(commands.pop("atom_style")))
    set_defaults(session, commands)
    with keeping(session, "reset_timestep"):  # read_data goes back to step 0
        session.execute(Command.parse(reading))
    note_masses(session, atoms)
    if atoms.step and "reset_timestep" not in given:
        session.execute(Command.of("reset_timestep", atoms.step))


def _in_units_of(session: Session, atoms: Snapshot) -> Snapshot:
    """A structure from ASE takes the units that a command has set. Any other must have them already, or none."""
    units = session.state.units
    if "units" not in session.state.latest:
        if atoms.units is None:
            labels = atoms.labels.get("atom", {}).values()
            warn_of_lj(session, "the snapshot", labels, () if atoms.masses is None else atoms.masses)
        return atoms
    if atoms.units in (None, units):
        return atoms
    if atoms.ase_cell is None:
        raise InputError(f"the snapshot is in {atoms.units} units and the simulation in {units} units")
    if units != "lj":
        return in_units(atoms, units)
    session.warn(
        "the structure comes from ASE and the simulation is in lj units: an angstrom is taken for sigma, "
        "and masses and velocities are left out. Use 'units metal' or 'units real' to keep its meaning"
    )
    return in_units(atoms, "metal").replace(units="lj", masses=None, atom_masses=None, velocities=None)
