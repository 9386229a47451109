"""pair_style nb3b/harmonic: sparse files, and warnings where LAMMPS gives none."""

from __future__ import annotations

import warnings

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import Error, FileFormatError, InputError, KnownFaultError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.potential import MAX_POTENTIAL_TEXT, format_triplets, lammps_reads_as_is, read_triplets
from lammps_ext.io.text import read_text
from lammps_ext.model.command import Command
from lammps_ext.session.forcefield import declares, force_settings, live_sub_styles
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.base import content_name
from lammps_ext.styles.pair.nb3b_harmonic import Nb3bHarmonic
from lammps_ext.styles.pair.triplet_table import element_map
from lammps_ext.styles.registry import plain_name


class Nb3b:
    """Gives LAMMPS the full table for a sparse file, and warns before a run that will lose or mix up terms."""

    sees = ("pair_coeff", "special_bonds", "kspace_style", "run", "minimize")

    def __init__(self, checking: bool) -> None:
        self._checking = checking
        self._reviewed = True

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        declared = session.state.forces["pair"]
        if command.name in ("pair_coeff", "special_bonds", "kspace_style"):
            self._reviewed = self._checking
        if command.name == "pair_coeff":
            named = command.words[3:4] if declared.hybrid else (declared.style,)
            if named and plain_name(named[0]) == Nb3bHarmonic.name:
                place = 3 + declared.hybrid + (declared.arguments.count(named[0]) > 1)
                command = self._completed(session, command, place)
        elif command.name in ("run", "minimize") and not self._reviewed:
            self._reviewed = True
            if declares(session, "pair", Nb3bHarmonic.name):
                self._review(session)
        send(command)

    def _completed(self, session: Session, command: Command, place: int) -> Command:
        path = find_potential(command.words[place], session.engine.directory) if command.words[place + 1 :] else None
        if path is None:
            return command
        read_text(path, MAX_POTENTIAL_TEXT)  # a file that is too large, damaged or no text must not reach LAMMPS
        try:
            entries, units = read_triplets(path, Nb3bHarmonic.columns)
        except FileFormatError as error:
            session.warn(f"{error}. LAMMPS reads this file by looser rules, and may not read what you mean")
            return command
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                table = Nb3bHarmonic.complete(entries, element_map(command.words[place + 1 :]))
        except InputError as error:
            raise InputError(f"{command.origin}: {path.name}: {error}") from None
        for warning in caught:
            session.warn(f"{path.name}: {warning.message}")
        missing = len(table.keys() - entries.keys())
        if not missing and lammps_reads_as_is(path):
            return command
        if self._checking:
            cause = f"it lacks {missing} of the {len(table)} entries" if missing else "of the way it is saved"
            session.warn(f"plain LAMMPS cannot use {path.name}, because {cause}; it was given a complete, clean copy")
        text = format_triplets(table, Nb3bHarmonic.columns, units, f"pair_style {Nb3bHarmonic.name}")
        words = list(command.words)
        words[place] = str(session.store(content_name(text, "nb3b.harmonic"), text))
        return command.rewritten(*words)

    def _review(self, session: Session) -> None:
        for part in live_sub_styles(session, "pair"):
            if plain_name(part.name) != Nb3bHarmonic.name:
                continue
            try:
                potential = part.interaction()
                if session.engine.call(Instance.value, "nbonds"):
                    atoms = session.engine.call(take_snapshot)
                    around = force_settings(session, atoms, part)
                    if around.unlisted.any():
                        for message in session.engine.once(lambda: potential.reference(atoms, around).warnings):  # noqa: B023
                            session.warn(message)
            except KnownFaultError as fault:
                session.warn(str(fault))
            except Error:
                continue  # LAMMPS will say what is wrong, if anything is
