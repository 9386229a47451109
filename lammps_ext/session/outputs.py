"""Makes an output that a full disk or a file size limit has cut short an error."""

from __future__ import annotations

from collections.abc import Sequence

from lammps_ext.engine.cut_files import cut_files
from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command
from lammps_ext.session.session import Send, Session

#: What LAMMPS says, without a cause, when it does notice that a restart file is cut.
WRITE_ERROR = "I/O error while writing"

_RUNS = {"run", "minimize", "rerun", "neb", "neb/spin", "prd", "tad", "temper", "temper/npt", "hyper"}
#: Commands that close a file, which then forgets its errors.
_CLOSING = {"log", "undump", "unfix", "clear"}
#: Commands that write a file at once, and the place of its name among their words.
_WRITING = {
    **dict.fromkeys(["write_data", "write_restart", "write_coeff", "group2ndx"], 1),
    "write_molecule": 2,
    "write_dump": 3,
    "bond_write": 5,
    "angle_write": 3,
    "dihedral_write": 3,
    "pair_write": 7,
}
#: Keywords of `print` and `info` that a file's name follows.
_FILE_KEYWORDS = ("file", "append", "overwrite")


def require_whole(session: Session, closed: Sequence[str] = (), command: Command | None = None) -> None:
    """Raise `LammpsError` if a file that LAMMPS has open, or one of the `closed` files, is cut short."""
    if problems := session.engine.call(cut_files, closed):
        where = (command.text, command.origin) if command else ()
        raise LammpsError("; ".join(problems), *where)


class WholeOutputs:
    """A layer that fails a command whose output is cut short. It comes last, to see the names that LAMMPS gets.

    Call `require_whole` at the end too, for what was printed after the last run.
    """

    sees = frozenset({*_RUNS, *_CLOSING, *_WRITING, "print", "info", "dump", "restart"})

    def __init__(self) -> None:
        #: The files that a run opens and closes by itself, by the first words of the command that asks for them.
        self._periodic: dict[tuple[str, ...], Sequence[str]] = {}

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name in _CLOSING:
            require_whole(session, command=command)
        try:
            send(command)
        except LammpsError as error:
            if WRITE_ERROR in error.message and session.engine.alive:
                self._require_whole(session, command)
            raise
        self._note_periodic(command)
        self._require_whole(session, command)

    def _require_whole(self, session: Session, command: Command) -> None:
        if command.name in _RUNS:
            require_whole(session, [name for names in self._periodic.values() for name in names], command)
        elif written := _written_by(command):
            require_whole(session, written, command)

    def _note_periodic(self, command: Command) -> None:
        words = command.words
        if command.name == "dump" and "*" in words[5]:
            self._periodic["dump", words[1]] = words[5:6]
        elif command.name == "undump":
            self._periodic.pop(("dump", words[1]), None)
        elif command.name == "restart" and words[1] == "0":
            self._periodic = {key: names for key, names in self._periodic.items() if key[0] != "restart"}
        elif command.name == "restart" and len(words) % 2:  # one file, to which LAMMPS may add the step
            self._periodic["restart", "single"] = [words[2] if "*" in words[2] else f"{words[2]}.*"]
        elif command.name == "restart":
            self._periodic["restart", "double"] = words[2:4]
        elif command.name == "clear":
            self._periodic.clear()


def _written_by(command: Command) -> Sequence[str]:
    words = command.words
    if command.name in ("print", "info"):
        return [words[k + 1] for k in range(2, len(words) - 1) if words[k] in _FILE_KEYWORDS]
    place = _WRITING.get(command.name)
    return words[place : place + 1] if place else ()
