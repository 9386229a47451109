"""Lets a script read the user's files and keeps everything it writes away from them."""

from __future__ import annotations

import glob
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import is_number
from lammps_ext.model.command import Command, split, strip_comment
from lammps_ext.session.session import Send, Session

#: Commands that only read the files they name. These are given the original, and nothing is copied.
_READERS = re.compile(r"read_(data|restart|dump)|rerun|molecule|\w+_coeff(?<!write_coeff)|\w+_style")
#: Commands whose words are never file names.
_NO_FILES = {
    *("units", "boundary", "dimension", "lattice", "region", "create_box", "mass", "velocity", "neighbor", "group"),
    *("neigh_modify", "thermo", "thermo_style", "thermo_modify", "timestep", "minimize", "unfix", "undump", "next"),
}
_DEVICES = ("/dev/null", "/dev/stdout", "/dev/stderr")


class Sandbox:
    """A layer that shows a script the user's files through a private copy of the directory tree.

    LAMMPS works in `start`, which stands for the folder `home`. A file is copied in when a command that might
    write to it names it, and a path that leads out of the copy, absolute or by `..`, is bent back into it.
    `note` is told each of the user's files that the script reads, or looks for.
    """

    def __init__(
        self, home: Path, root: Path, start: Path | None = None, note: Callable[[str], None] = lambda path: None
    ) -> None:
        """The paths must be absolute and free of links."""
        self._home, self._root = str(home), str(root)
        self.start = start or Path(self._root + self._home)
        self._note = note
        self._removed: set[str] = set()

    def attach(self, session: Session) -> None:
        """Put the sandbox in front of a session's other layers."""
        session.layers.insert(0, self)
        session.locate = lambda name: Path(session.engine.directory, self._for_reading(session, name))

    def _both(self, session: Session, word: str) -> tuple[str, str]:
        """The user's path that a word means, and the private path that stands for it."""
        base = "" if os.path.isabs(word) else session.engine.directory
        for private, public in [(str(self.start), self._home), (self._root, "")]:
            if _within(base or word, private):
                base, word = (public + base[len(private) :], word) if base else ("", public + word[len(private) :])
                break
        theirs = os.path.normpath(os.path.join("/", base, word))
        if _within(theirs, self._home):
            return theirs, os.path.normpath(f"{self.start}/{theirs[len(self._home) :]}")
        return theirs, self._root + theirs

    def _spelled(self, session: Session, word: str, ours: str) -> str:
        """The word as it is if that leads to the private path, and else that path."""
        direct = ".." not in word and os.path.normpath(os.path.join(session.engine.directory, word)) == ours
        return word if direct else ours

    def _for_reading(self, session: Session, word: str) -> str:
        theirs, ours = self._both(session, word)
        if _matches(ours):
            return self._spelled(session, word, ours)
        found = [path for path in _matches(theirs) if path not in self._removed]
        for path in found or ([theirs, str(find_potential(word, self.start) or theirs)] if "." in word else []):
            self._note(path)
        return theirs if found else word

    def _for_writing(self, session: Session, word: str) -> str:
        if word in _DEVICES or word == "/" or word.startswith("-") or len(word) > 4000:
            return word
        theirs, ours = self._both(session, word)
        session.engine.once(lambda: self._mirror(theirs, ours))
        if os.path.isfile(theirs):
            self._note(theirs)
        return self._spelled(session, word, ours)

    def _mirror(self, theirs: str, ours: str) -> None:
        if theirs in self._removed or os.path.lexists(ours):
            return
        if os.path.isdir(theirs):
            os.makedirs(ours, exist_ok=True)
        elif os.path.isdir(os.path.dirname(theirs)):
            os.makedirs(os.path.dirname(ours), exist_ok=True)
            if os.path.isfile(theirs):
                shutil.copyfile(theirs, ours)
                os.chmod(ours, os.stat(theirs).st_mode & 0o777 | 0o600)

    def _redirected(self, session: Session, command: Command) -> Command:
        name, words = command.name, list(command.words)
        if name in _NO_FILES or (name in ("run", "create_atoms") and not {"every", "mesh"} & {*words}):
            return command
        places = range(1, len(words))
        if name == "variable":
            places = range(3, len(words) if words[2:3] in (["file"], ["atomfile"]) else 0)
        elif name in ("run", "if"):  # these hold other commands
            for k in places:
                if " " in words[k] and not (name == "if" and words[k - 1] in ("if", "elif")):
                    inner = strip_comment(words[k])
                    words[k] = self._redirected(session, Command(inner, tuple(split(inner)))).text
            places = range(0)
        elif name == "print" or name.endswith("_style"):
            places = range(2, len(words))
        elif name in ("fix", "compute", "dump"):
            places = range(4, len(words))
        reads = name == "variable" or _READERS.fullmatch(name)
        for k in places:
            if name == "shell" and re.search(r"[\s<>|;]", words[k]) and words[1] not in ("cd", "mkdir", "mv", "rm"):
                words[k] = re.sub(r"[^\s<>|;&\"']+", lambda match: self._for_writing(session, match.group()), words[k])
            elif words[k] and not is_number(words[k]) and re.search(r"[\w.]", words[k]) and not _is_text(words, k):
                words[k] = self._for_reading(session, words[k]) if reads else self._for_writing(session, words[k])
        return command if tuple(words) == command.words else command.rewritten(*words)

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        send(self._redirected(session, command))
        if command.words[:2] in (("shell", "rm"), ("shell", "mv")):
            gone = [self._both(session, word) for word in command.words[2:]]
            self._removed.update(theirs for theirs, ours in gone if not os.path.lexists(ours))


def _within(path: str, folder: str) -> bool:
    return f"{path}/".startswith(f"{folder.rstrip('/')}/")


def _matches(pattern: str) -> list[str]:
    """The files that a name stands for, where LAMMPS may fill in a step for `*` and a rank for `%`."""
    if os.path.isfile(pattern):
        return [pattern]
    folder, name = os.path.split(pattern)
    if not re.search(r"[*%]", name) or not re.search(r"[A-Za-z]", name):
        return []
    return glob.glob(os.path.join(glob.escape(folder), glob.escape(name).replace("[*]", "*").replace("%", "*")))


def _is_text(words: list[str], k: int) -> bool:
    """Whether a word is a title or a format, which may well begin with a slash."""
    return words[k - 1].startswith(("title", "header", "format")) or (
        words[0] == "fix" and words[3] == "print" and k == 5
    )
