"""The molecule command: files as people save them, and errors that say what to do."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lammps_ext.errors import FileFormatError, InputError, LammpsError
from lammps_ext.io.molecule import read_for_lammps
from lammps_ext.io.molecule_native import TooLargeError, format_native
from lammps_ext.model.command import Command
from lammps_ext.model.molecule import Molecule
from lammps_ext.session.insertion_faults import IMPROPER_OFFSET, SharedIds, create_atoms, offsets_impropers_wrongly
from lammps_ext.session.rigid_faults import mended, rigid_faults
from lammps_ext.session.session import Send, Session
from lammps_ext.session.templates import lammps_reads, misfits
from lammps_ext.styles.base import content_name
from lammps_ext.styles.template import Entry, split_entries


class Molecules:
    """Reads each molecule file before LAMMPS does, which trusts what it reads.

    A faulty file is refused if LAMMPS would refuse it, and is otherwise passed on with a warning. One that LAMMPS
    could not read as it is saved is replaced by a clean copy. What does not fit the simulation is a warning, since a
    script may never insert the molecule, and is added to LAMMPS's message if a later command fails on it.

    `shared_ids` has the insertions that went wrong and were left so, for a check to report.
    """

    def __init__(self, checking: bool) -> None:
        self._checking = checking
        self._misfits: dict[str, str] = {}
        self._faulty_shake: dict[str, str] = {}
        self.shared_ids: list[SharedIds] = []

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        try:
            if command.name == "molecule" and len(command.words) > 2:
                self._define(session, command, send)
            elif command.name == "create_atoms":
                if wrong := create_atoms(session, command, send, mend=not self._checking):
                    self.shared_ids.append(wrong)
            elif command.name == "fix" and len(command.words) > 3:
                self._fix(session, command, send)
            else:
                send(command)
        except LammpsError as error:
            error.message += "".join(f"\n{self._misfits[word]}" for word in command.arguments if word in self._misfits)
            raise
        if command.name == "clear":
            self._misfits.clear()
            self._faulty_shake.clear()
            self.shared_ids.clear()

    def _fix(self, session: Session, command: Command, send: Send) -> None:
        style, name = command.words[3], command.option("mol", start=4)
        if style.startswith(("shake", "rattle")) and name in self._faulty_shake:
            text = f"fix {style} would use the faulty Shake sections of the template {name}: {self._faulty_shake[name]}"
            raise InputError(f"{command.origin}: {text}".lstrip(": "))
        send(command)
        if style.startswith("rigid") and not self._checking:
            for path, entry in session.templates.get(name, []):
                for fault in rigid_faults(session, entry.molecule):
                    if path.parent != session.engine.folder or mended(session, entry.molecule) is entry.molecule:
                        session.warn(f"the rigid bodies of the template {name} will be wrong: {fault}")

    def _define(self, session: Session, command: Command, send: Send) -> None:
        words, name = list(command.words), command.words[1]
        try:
            places = split_entries(words)
            for _, keywords in places:
                Entry(Molecule(natoms=1), **keywords)
        except InputError:
            places = []
        if not places or not all(Path(session.engine.directory, words[place]).is_file() for place, _ in places):
            send(command)  # LAMMPS says what is wrong with the command, or takes keywords that the model lacks
            session.templates[name] = []
            return
        listed = []
        for place, keywords in places:
            path = Path(session.engine.directory, words[place])
            molecule, as_is = self._read(session, command, path, keywords)
            if molecule is None:
                continue
            entry = Entry(molecule, **keywords)
            if self._needs_copy(session, path, entry, as_is):
                text = format_native(molecule)
                path = session.store(content_name(text, "mol"), text)
                words[place] = str(path)
            listed.append((path, entry))
        if listed and (problems := misfits(session, [entry for _, entry in listed])):
            self._misfits[name] = f"the template {name} does not fit: {'; '.join(problems)}"
            session.warn(self._misfits[name])
        send(command.rewritten(*words))
        session.templates[name] = listed if len(listed) == len(places) else []

    def _read(
        self, session: Session, command: Command, path: Path, keywords: dict[str, Any]
    ) -> tuple[Molecule | None, bool]:
        """The file's model, or None if only LAMMPS makes sense of it, and whether LAMMPS may have it as it is."""
        try:
            return read_for_lammps(path)
        except FileFormatError as error:
            offsets = Entry(Molecule(natoms=1), **keywords).keywords()
            if isinstance(error, TooLargeError) or not lammps_reads(session, path, offsets):
                raise InputError(f"{command.origin}: {error}".lstrip(": ")) from None
            session.warn(f"LAMMPS accepts {path.name}, but the file is faulty: {error}")
            if any("shake" in text.lower() for _, text in getattr(error, "problems", ())):
                self._faulty_shake[command.words[1]] = str(error)
        try:
            molecule, as_is = read_for_lammps(path, shake=False)
        except FileFormatError:
            return None, True
        return (molecule if as_is else None), True

    def _needs_copy(self, session: Session, path: Path, entry: Entry, as_is: bool) -> bool:
        if not as_is:
            if self._checking:
                session.warn(f"plain LAMMPS may refuse or misread {path.name}; it was given a clean copy")
            return True
        if not self._checking and offsets_impropers_wrongly(session, path, entry):
            session.warn(f"{path.name} was given to LAMMPS as a native file, since {IMPROPER_OFFSET}")
            return True
        return False
