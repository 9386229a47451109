"""A private tree of links to the user's files, for machines and folders that allow no overlay."""

from __future__ import annotations

import contextlib
import fnmatch
import glob
import os
import re
import shutil
from collections import deque

from lammps_ext.errors import InputError
from lammps_ext.io.folders import within
from lammps_ext.session.sandbox.uses import DEVICES, SHELL_WORD, Use
from lammps_ext.session.sandbox.view import View

#: A program gets its own copies of the files up to this size, until they fill MAX_COPIED_BYTES or number MAX_COPIED.
SMALL_BYTES = 16 << 20
MAX_COPIED_BYTES = 256 << 20
MAX_COPIED = 10_000

_COMPUTED_TARGET = re.compile(r">\s*[\"']?[^\s;|&]*[$`]")


class Mirror(View):
    """`start` stands for the user's folder `home`, and `root` for the rest of the file system.

    Reads go through links. Before a command that may write to a file, its link becomes a copy or is removed, and a
    path that leads out of the mirror is bent back into it. `own` has the paths that are never mirrored.
    Without `linked`, there are no links and commands are given the user's paths to read: for a directory in which
    Python code may write at any time.
    """

    def __init__(self, home: str, start: str, root: str, protection: str, own: set[str], linked: bool = True) -> None:
        self.start = self.own_folder = start
        self.protection = protection
        self._home, self._root, self._own, self._linked = home, root, own, linked
        #: The user's path behind each link, and behind each copy with the time that it had when it was made.
        self._links: dict[str, str] = {}
        self._copies: dict[str, tuple[str, int]] = {}
        self._filled: set[str] = set()
        self._removed: set[str] = set()
        self._hidden: dict[str, str] = {}
        os.makedirs(start, exist_ok=True)
        self._fill(home, start)

    def _both(self, word: str) -> tuple[str, str]:
        """The user's path that a word means, and the private path that stands for it."""
        base = "" if os.path.isabs(word) else os.getcwd()
        for private, public in sorted([(self.start, self._home), (self._root, "")], key=lambda pair: -len(pair[0])):
            if within(base or word, private):
                base, word = (public + base[len(private) :], word) if base else ("", public + word[len(private) :])
                break
        theirs = os.path.normpath(os.path.join("/", base, word))
        return theirs, self._ours(theirs)

    def _ours(self, theirs: str) -> str:
        if within(theirs, self._home):
            return os.path.normpath(f"{self.start}/{theirs[len(self._home) :]}")
        return os.path.normpath(self._root + theirs)

    def _spelled(self, word: str, ours: str) -> str:
        """The word as it is if that leads to the private path, and else that path."""
        return word if ".." not in word and os.path.abspath(word) == ours else ours

    def _fill(self, theirs: str, ours: str) -> None:
        """Give a private folder a link for each entry of the user's, once."""
        if not self._linked or ours in self._filled:
            return
        self._filled.add(ours)
        with contextlib.suppress(OSError):
            for entry in os.scandir(theirs):
                link = os.path.join(ours, entry.name)
                if not self._own & {entry.path, link} and not os.path.lexists(link):
                    os.symlink(entry.path, link)
                    self._links[link] = entry.path

    def _unlink(self, ours: str) -> None:
        if self._links.pop(ours, None) and os.path.islink(ours):
            os.unlink(ours)

    def _open_folder(self, theirs: str) -> None:
        """Make a private folder, and all above it, where the user has one. None of them stays a link."""
        ours = self._ours(theirs)
        if theirs not in (self._home, "/"):
            self._open_folder(os.path.dirname(theirs))
        if os.path.isdir(theirs) and theirs not in self._removed and ours != self.start:
            was_link = ours in self._links
            self._unlink(ours)
            os.makedirs(ours, exist_ok=True)
            if was_link:
                self._fill(theirs, ours)

    def _copy(self, theirs: str, ours: str) -> None:
        self._unlink(ours)
        if os.path.isfile(theirs) and theirs not in self._removed and not os.path.lexists(ours):
            shutil.copy2(theirs, ours)
            os.chmod(ours, os.stat(theirs).st_mode & 0o777 | 0o600)
            self._copies[ours] = theirs, os.stat(ours).st_mtime_ns

    def _stand_in(self, theirs: str, ours: str) -> None:
        """A link, for a file that is about to be removed."""
        if os.path.lexists(theirs) and theirs not in self._removed and not os.path.lexists(ours):
            os.symlink(theirs, ours)
            self._links[ours] = theirs

    def prepare(self, word: str, use: Use) -> str:
        theirs, ours = self._both(word)
        if use == "read":
            if matching_files(ours):
                return self._spelled(word, ours)
            return theirs if set(matching_files(theirs)) - self._removed else word
        self._open_folder(theirs if os.path.isdir(theirs) else os.path.dirname(theirs))
        if os.path.isdir(theirs):
            self._fill(theirs, ours)
        elif use == "replace":
            self._unlink(ours)
        elif use == "remove":
            self._stand_in(theirs, ours)
            return self._spelled(word, ours)
        else:
            self._copy(theirs, ours)
        # LAMMPS fills in * and %, and some commands add a step or an ending to the name.
        pattern = glob.escape(ours).replace("[*]", "*").replace("%", "*")
        endings = ("", ".[0-9]*", "[0-9]*.vtk") if use == "replace" else ("", "[._]*")
        for link in [link for ending in endings for link in fnmatch.filter(self._links, pattern + ending)]:
            if use != "replace" and _size(link) <= SMALL_BYTES:
                self._copy(self._links[link], link)
            elif os.path.isfile(link):
                self._unlink(link)
        return self._spelled(word, ours)

    def prepare_to_look(self, word: str) -> None:
        theirs, ours = self._both(word)
        there = os.path.exists(ours) or (os.path.exists(theirs) and theirs not in self._removed)
        if there != os.path.exists(word):
            self.prepare(word, "unknown")
        if there != os.path.exists(word):
            raise InputError(
                f"is_file({word}) would get another answer than under lmp, because the file is outside the script's "
                "folder and no overlay can be mounted here: put a link to it beside the script"
            )

    def prepare_for_program(self, line: str) -> str:
        line = SHELL_WORD.sub(lambda match: self._for_program(match.group()), line)
        if self.protection == "mirror" and _COMPUTED_TARGET.search(line):
            raise InputError(
                "this shell command writes to a path that the shell computes, and this machine has neither mount "
                "namespaces nor Landlock to keep it from your files: spell the path out"
            )
        self._copy_small_files()
        if self.protection == "mirror" and line:  # nothing else could keep the program from writing through them
            self._hidden = dict(self._links)
            for link in self._hidden:
                self._unlink(link)
        return line

    def _for_program(self, word: str) -> str:
        path = os.path.expandvars(os.path.expanduser(word))
        theirs, ours = self._both(path)
        is_program = os.path.isfile(theirs) and os.access(theirs, os.X_OK)
        if "$" in path or path in (*DEVICES, "/") or (is_program and not within(theirs, self._home)):
            return word
        if not os.path.isdir(os.path.dirname(theirs)) and not os.path.lexists(ours):
            return word
        if os.path.dirname(theirs) == "/" and not os.path.lexists(theirs):  # a pattern of sed or awk, as /x/
            return word
        if re.search(r"[*?]", path):
            self._open_folder(os.path.dirname(theirs))
            for match in glob.glob(theirs):
                self.prepare(match, "unknown")
        bent = self.prepare(path, "unknown")
        if bent == path:
            return word
        if not re.fullmatch(r"[\w@%+:,./*?=-]+", bent):
            raise InputError(f"the shell cannot be given {word}, since the path of its private copy needs quotes")
        return bent + "/" * word.endswith("/")

    def _copy_small_files(self) -> None:
        """Nearest first, so that a large tree below the script's folder uses up the limits last."""
        waiting, room = deque(self._links), MAX_COPIED_BYTES
        while waiting and len(self._copies) + len(self._filled) < MAX_COPIED:
            ours = waiting.popleft()
            theirs = self._links[ours]
            if os.path.isdir(theirs) and not os.path.islink(theirs):
                self._open_folder(theirs)
                waiting += [entry.path for entry in os.scandir(ours) if entry.path in self._links]
            elif _size(theirs) <= min(SMALL_BYTES, room) and os.path.isfile(theirs) and os.access(theirs, os.R_OK):
                room -= _size(theirs)
                self._copy(theirs, ours)

    def after_shell(self) -> list[str]:
        hidden, self._hidden = self._hidden, {}
        for ours, theirs in hidden.items():
            if not os.path.lexists(ours) and os.path.isdir(os.path.dirname(ours)):
                os.symlink(theirs, ours)
                self._links[ours] = theirs
        known = self._links | {ours: theirs for ours, (theirs, _) in self._copies.items()}
        self._removed |= {theirs for ours, theirs in known.items() if not os.path.lexists(ours)}
        self._links = {ours: theirs for ours, theirs in self._links.items() if os.path.islink(ours)}
        if not hidden:
            return []
        names = sorted(os.path.relpath(theirs, self._home) for theirs in hidden.values())
        listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
        return [f"shell programs do not see {listed}: too large to copy, and this machine cannot protect a link"]

    def users_path(self, word: str) -> str | None:
        theirs, ours = self._both(word)
        if os.path.lexists(ours) and os.path.realpath(ours) == ours:
            unchanged = ours in self._copies and self._copies[ours][1] == os.stat(ours).st_mtime_ns
            return theirs if unchanged else None
        return None if theirs in self._removed else theirs

    def public(self, text: str) -> str:
        for private, public in sorted([(self.start, self._home), (self._root, "")], key=lambda pair: -len(pair[0])):
            text = text.replace(private, public)
        return text


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.exists(path) else 0


def matching_files(pattern: str) -> list[str]:
    """The files that a name stands for, where LAMMPS may fill in a step for `*` and a rank for `%`."""
    if os.path.isfile(pattern):
        return [pattern]
    folder, name = os.path.split(pattern)
    if not re.search(r"[*%]", name) or not re.search(r"[A-Za-z]", name):
        return []
    return glob.glob(os.path.join(glob.escape(folder), glob.escape(name).replace("[*]", "*").replace("%", "*")))
