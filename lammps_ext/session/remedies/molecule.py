"""The molecule command: files as people save them, and errors that say what to do."""

from __future__ import annotations

from pathlib import Path

from lammps_ext.errors import FileFormatError, InputError, LammpsError
from lammps_ext.io.molecule import read_for_lammps
from lammps_ext.io.molecule_native import format_native
from lammps_ext.model.command import Command
from lammps_ext.session.rigid_faults import mended, rigid_faults
from lammps_ext.session.session import Send, Session
from lammps_ext.session.templates import misfits
from lammps_ext.styles.base import content_name
from lammps_ext.styles.template import Entry, split_entries


class Molecules:
    """Reads each molecule file before LAMMPS does, which trusts what it reads.

    A faulty file is refused. One that LAMMPS could not read as it is saved is replaced by a clean copy. What
    does not fit the simulation is a warning, since a script may never insert the molecule, and is added to
    LAMMPS's message if a later command fails on it.
    """

    def __init__(self, checking: bool) -> None:
        self._checking = checking
        self._misfits: dict[str, str] = {}

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name == "molecule" and len(command.words) > 2:
            command = self._read(session, command)
        try:
            send(command)
        except LammpsError as error:
            error.message += "".join(f"\n{self._misfits[word]}" for word in command.arguments if word in self._misfits)
            raise
        if command.name == "fix" and command.words[3].startswith("rigid") and not self._checking:
            for path, entry in session.templates.get(command.option("mol", start=4), []):
                for fault in rigid_faults(session, entry.molecule):
                    if path.parent != session.engine.folder or mended(session, entry.molecule) is entry.molecule:
                        session.warn(
                            f"the rigid bodies of the template {command.option('mol', start=4)} will be wrong: {fault}"
                        )
        if command.name == "clear":
            self._misfits.clear()

    def _read(self, session: Session, command: Command) -> Command:
        words, entries = list(command.words), []
        try:
            places = split_entries(words)
        except InputError:
            return command  # LAMMPS says what is wrong with the command
        for place, keywords in places:
            path = Path(session.engine.directory, words[place])
            if not path.is_file():
                return command
            try:
                molecule, as_is = read_for_lammps(path)
                entries.append(Entry(molecule, **keywords))
            except FileFormatError as error:
                raise InputError(f"{command.origin}: {error}".lstrip(": ")) from None
            except InputError:
                return command
            if not as_is:
                text = format_native(molecule)
                words[place] = str(session.store(content_name(text, "mol"), text))
                if self._checking:
                    session.warn(f"plain LAMMPS may refuse or misread {path.name}; it was given a clean copy")
        if problems := misfits(session, entries):
            self._misfits[words[1]] = f"the template {words[1]} does not fit: {'; '.join(problems)}"
            session.warn(self._misfits[words[1]])
        session.templates[words[1]] = [
            (Path(session.engine.directory, words[k]), entry) for (k, _), entry in zip(places, entries, strict=True)
        ]
        return command.rewritten(*words)
