"""The user's files that a script depends on, as far as its commands show them."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable

from lammps_ext.io.locations import find_potential
from lammps_ext.session.sandbox.mirror import SMALL_BYTES, matching_files
from lammps_ext.session.sandbox.uses import SHELL_WORD
from lammps_ext.session.sandbox.view import View

#: A helper program or a potential file up to this size is searched for the names of other files.
_SEARCHED_BYTES = 1 << 16
_FILE_NAME = re.compile(rb"[A-Za-z_./][\w./+-]{1,200}")


class Inputs:
    """Calls `note(path, whole)` for each input. Without `whole`, all that matters is whether the file is there."""

    def __init__(self, view: View, note: Callable[[str, bool], None]) -> None:
        self._view, self._note = view, note

    def read(self, word: str, names_others: bool = False) -> None:
        """A word of a command that reads. A file that is missing counts too, since it may come."""
        path = self._view.users_path(word)
        if path is None:
            return
        found = [match for match in matching_files(path) if self._view.users_path(match)]
        if not found and "." in word:
            found = [path, *map(str, filter(None, [find_potential(word)]))]
        for match in found:
            self._note(match, True)
            if names_others:
                self._named_in(match)

    def perhaps_read(self, word: str) -> None:
        """A word whose use is not known. A large file is more likely an old output."""
        path = self._view.users_path(word)
        if path and os.path.isfile(path) and os.path.getsize(path) <= SMALL_BYTES:
            self._note(path, True)

    def looked_for(self, word: str) -> None:
        if path := self._view.users_path(word):
            self._note(path, False)

    def program(self, line: str) -> None:
        """The files on a shell's command line, and those that they name in turn."""
        for word in SHELL_WORD.findall(re.sub(r">+\s*\S+", "", line)):
            pattern = self._view.users_path(os.path.expandvars(os.path.expanduser(word)))
            for path in glob.glob(pattern) if pattern else []:
                self.perhaps_read(path)
                self._named_in(path)

    def _named_in(self, path: str) -> None:
        if os.path.isfile(path) and os.path.getsize(path) <= _SEARCHED_BYTES and os.access(path, os.R_OK):
            with open(path, "rb") as stream:
                text = re.sub(rb">+[ \t]*\S+", b"", stream.read())
            for name in set(_FILE_NAME.findall(text)):
                self.perhaps_read(name.decode())
