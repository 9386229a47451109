"""What the two ways of showing a script the user's files have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod

from lammps_ext.session.sandbox.uses import Use


class View(ABC):
    """The user's files as a script sees them. Only the first rank has one, and words start from its directory.

    `start` is the directory that the script begins in, and `protection` a key of `PROTECTIONS`. The package
    writes its own files among the results by way of `own_folder`.
    """

    start: str
    own_folder: str
    protection: str

    @abstractmethod
    def prepare(self, word: str, use: Use) -> str:
        """Get ready for a command that uses this file, and return the word that LAMMPS is to be given."""

    @abstractmethod
    def prepare_for_program(self, line: str) -> str:
        """The same for code that opens files by itself. `line` is its command line for the shell, if it has one."""

    @abstractmethod
    def prepare_to_look(self, word: str) -> None:
        """Get ready for `is_file()`, whose word cannot be changed."""

    @abstractmethod
    def users_path(self, word: str) -> str | None:
        """The user's path that a word means, or None if the script has written that file itself."""

    def after_shell(self) -> list[str]:
        """Take note of what a `shell` command has done. Returns warnings for the user."""
        return []

    def public(self, text: str) -> str:
        """A message with the user's paths in place of the private ones."""
        return text

    def close(self) -> None:  # noqa: B027
        """Called when the script has ended."""
