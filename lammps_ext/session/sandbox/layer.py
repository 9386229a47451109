"""The layer that tells a view what each command is about to do, and the life of a sandbox."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lammps_ext.engine.confinement import THIS_PROCESS, confining_command, wanted_protection
from lammps_ext.engine.instance import on_first_rank
from lammps_ext.engine.kernel import landlock_version
from lammps_ext.errors import Error, FileFormatError, InputError, LammpsError
from lammps_ext.io.folders import remove_tree
from lammps_ext.model.command import Command
from lammps_ext.session.sandbox.inputs import Inputs
from lammps_ext.session.sandbox.mirror import Mirror
from lammps_ext.session.sandbox.overlay import Overlay
from lammps_ext.session.sandbox.results import OUTSIDE, tidy_results, workspace_of
from lammps_ext.session.sandbox.uses import Use, file_uses, looked_for, runs_other_code
from lammps_ext.session.sandbox.view import View
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage

_REFUSED_WRITE = re.compile(r".*(?:Read-only file system|Permission denied).*")


@contextmanager
def sandboxed(
    comm: Any, private: Path, home: Path, results: Path | None = None, own: Collection[str] = (), script: bool = True
) -> Iterator[Sandbox]:
    """Have all ranks of `comm` work in a view of the folder `home`, whose path must be absolute and free of links.

    What is written there lands in `results`, or is thrown away. `private` is a folder for the package's files, and
    `own` has the names that the package itself writes among the results. Without `script`, Python code is going to
    run, which gets `results` as a plain directory.
    """
    scratch = os.path.join(os.path.realpath(private), "sandbox")
    views: list[View] = []

    def open_view() -> tuple[str, str, str]:
        views.append(_best_view(str(home), str(results) if results else "", scratch, own, script))
        return views[0].start, views[0].own_folder, views[0].protection

    start, own_folder, protection = on_first_rank(comm, open_view)
    try:
        os.chdir(start)
        yield Sandbox(views[0] if views else None, Path(own_folder), protection, str(results or scratch))
        comm.Barrier()  # no rank may still need its directory
    finally:
        os.chdir("/")
        for view in views:
            view.close()
            if results:
                tidy_results(str(results), str(home))
            else:
                remove_tree(scratch)


def _best_view(home: str, results: str, scratch: str, own: Collection[str], script: bool) -> View:
    if THIS_PROCESS.kind == "overlay" and script:
        upper = results or os.path.join(scratch, "results")
        if not results:
            os.makedirs(upper)
        # The folder of a batch's jobs is writable for the overlays' sake, and may be hidden like any other.
        writable = [folder for folder in THIS_PROCESS.writable if folder != os.path.dirname(results)]
        with contextlib.suppress(OSError):
            return Overlay(home, upper, workspace_of(upper), writable)
    protection = {"overlay": "read-only"}.get(THIS_PROCESS.kind, THIS_PROCESS.kind)
    if protection == "mirror" and wanted_protection() != "mirror" and landlock_version():
        protection = "programs"
    private = os.path.dirname(scratch)
    if not results:
        return Mirror(home, os.path.normpath(scratch + home), scratch, protection, {private})
    reserved = {private, os.path.dirname(results), *(os.path.join(results, name) for name in (*own, OUTSIDE))}
    return Mirror(home, results, os.path.join(results, OUTSIDE), protection, reserved, linked=script)


class Sandbox:
    """A layer. `own_folder` and `protection` are those of the first rank's view."""

    def __init__(self, view: View | None, own_folder: Path, protection: str, writable: str) -> None:
        self.own_folder, self.protection = own_folder, protection
        self._first_ranks_view, self._writable = view, writable
        self._inputs: Inputs | None = None
        self._messages_read = 0

    @property
    def _view(self) -> View:
        assert self._first_ranks_view is not None, "only the first rank works on the files"
        return self._first_ranks_view

    def attach(self, session: Session, note: Callable[[str, bool], None] | None = None) -> None:
        """Put the sandbox among a session's layers. On the first rank, `note` is told of each input."""
        if note and self._first_ranks_view:
            self._inputs = Inputs(self._view, note)
        session.add_layers(Stage.SANDBOX, self)
        session.locate = lambda name: Path(os.getcwd(), session.engine.once(lambda: self._prepared(name, "read")))
        session.before_line = lambda line: self._before_line(session, line)
        session.public, warn = self.public, session.warn
        session.warn = lambda message: warn(self.public(message))

    def public(self, text: str) -> str:
        """A message with the user's paths in place of private ones. Only the first rank's messages are shown."""
        return self._view.public(text) if self._first_ranks_view else text

    def make_folder(self, session: Session, folder: str) -> bool:
        """Make a folder that only the script will see. Returns whether it was missing."""

        def make() -> bool:
            path = self._view.prepare(folder, "unknown")
            if os.path.lexists(path):
                return False
            os.makedirs(path)
            return True

        return session.engine.once(make)

    def _before_line(self, session: Session, line: str) -> None:
        def prepare() -> None:
            for name in looked_for(line):
                if self._inputs:
                    self._inputs.looked_for(name)
                self._view.prepare_to_look(name)

        if "is_file" in line:
            session.engine.once(prepare)

    def _prepared(self, word: str, use: Use, names_others: bool = False) -> str:
        if self._inputs and use == "read":
            self._inputs.read(word, names_others)
        elif self._inputs and use == "unknown":
            self._inputs.perhaps_read(word)
        return self._view.prepare(word, use)

    def _prepared_words(self, session: Session, command: Command, uses: dict[int, Use]) -> tuple[str, ...]:
        words = list(command.words)
        if command.name == "shell" and runs_other_code(command):
            return self._program(session, words)
        for place, use in uses.items():
            words[place] = self._prepared(words[place], use, names_others=command.name == "pair_coeff")
        if runs_other_code(command):
            self._view.prepare_for_program("")
        if command.name == "dump_modify" and "append" in words and words[1] in session.state.dumps:
            self._view.prepare(session.state.dumps[words[1]][3], "append")
        return tuple(words)

    def _program(self, session: Session, words: list[str]) -> tuple[str, ...]:
        """LAMMPS joins the words with blanks, and gives that to the shell."""
        given = " ".join(words[1:])
        if self._inputs:
            self._inputs.program(given)
        line = self._view.prepare_for_program(given)
        if self.protection == "programs":
            wrapper = session.engine.folder / "program.sh"
            temporary = session.engine.folder / "tmp"
            temporary.mkdir(exist_ok=True)
            confined = [*confining_command("landlock", [self._writable, str(temporary)]), "sh", "-c", line]
            wrapper.write_text(shlex.join(["exec", "env", f"TMPDIR={temporary}", *confined]))
            return "shell", "exec", "sh", shlex.quote(str(wrapper))
        return tuple(words) if line == given else ("shell", line)

    def _after_shell(self, session: Session) -> list[str]:
        warnings = self._view.after_shell()
        with contextlib.suppress(OSError), open(session.engine.folder / "messages", errors="replace") as stream:
            stream.seek(self._messages_read)
            refused = _REFUSED_WRITE.findall(stream.read())
            self._messages_read = stream.tell()
            warnings += [f"a shell program was kept from writing, which lmp may allow: {line}" for line in refused[:3]]
        return warnings

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name == "variable":
            self._before_line(session, command.text)
        uses = file_uses(command)
        try:
            if uses or command.name == "shell":
                words = session.engine.once(lambda: self._prepared_words(session, command, uses))
                if self.protection == "overlay" and session.engine.size > 1:
                    os.chdir(os.getcwd())  # a new overlay may have covered it
                command = command if words == command.words else command.rewritten(*words)
            send(command)
        except Error as error:
            raise self._with_public_paths(error) from None
        if command.name == "shell":
            for message in session.engine.once(lambda: self._after_shell(session)):
                session.warn(message)

    def _with_public_paths(self, error: Error) -> Error:
        if self.public(str(error)) == str(error):
            return error
        if isinstance(error, LammpsError):
            return type(error)(self.public(error.message), self.public(error.command), self.public(error.origin))
        if isinstance(error, FileFormatError):
            return FileFormatError(self.public(error.path), error.line, self.public(error.problem))
        return type(error)(self.public(str(error))) if isinstance(error, InputError) else error
