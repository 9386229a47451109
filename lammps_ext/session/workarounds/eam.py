"""Once LAMMPS has failed to read a funcfl file, it crashes as it closes. So the file is read here first."""

from __future__ import annotations

from lammps_ext.errors import InputError
from lammps_ext.io.eam import read_eam
from lammps_ext.io.locations import find_potential
from lammps_ext.model.command import Command
from lammps_ext.model.units import file_energy_factor
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.registry import plain_name


def read_funcfl_first(session: Session, command: Command, send: Send) -> None:
    declared = session.state.forces["pair"]
    if command.name == "pair_coeff" and command.words[3:]:
        style, name = command.words[3] if declared.hybrid else declared.style, command.words[3]
        name = (
            command.words[min(4 + (declared.arguments.count(style) > 1), len(command.words) - 1)]
            if declared.hybrid
            else name
        )
        try:
            if plain_name(style) == "eam":
                path = find_potential(name, session.engine.directory) or name
                file_energy_factor(read_eam(path, setfl=False).units, session.state.units)
        except InputError as error:
            raise InputError(f"{command.origin}: pair_style eam cannot use {name}: {error}") from None
    send(command)
