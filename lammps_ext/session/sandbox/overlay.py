"""The user's folders themselves, each covered by an overlay that takes the writes. No word of a command changes."""

from __future__ import annotations

import contextlib
import os
import urllib.parse

from lammps_ext.engine import kernel
from lammps_ext.io.folders import within
from lammps_ext.session.sandbox.uses import SHELL_WORD, Use
from lammps_ext.session.sandbox.view import View

_NEVER_COVERED = ("/dev", "/proc", "/sys")
#: In the workspace, the changes to the folder F are in UPPER/F, with F spelled as in a URL.
UPPER = "upper"

_COVERED_BEFORE: set[tuple[str, str]] = set()


class Overlay(View):
    """Covers `home`, with its changes going to `results`. Raises OSError where no overlay can be mounted there.

    Every other folder is read-only until a command names it, and then gets an overlay of its own in `workspace`.
    `writable` has the folders of this process that an overlay must not hide.
    """

    protection = "overlay"

    def __init__(self, home: str, results: str, workspace: str, writable: list[str]) -> None:
        self.start = home
        self._writable, self._workspace = writable, workspace
        self._mounted: list[str] = []
        self._tried = {"/"}
        self._descriptors: list[int] = []
        #: For each covered folder, a path to its changes that no overlay can hide.
        self._uppers: dict[str, str] = {}
        try:
            self.own_folder = self._held(results)
            # Once it is known to work, the overlay waits for a command that may write. A tiny job so saves a third.
            if (home, os.path.dirname(results)) not in _COVERED_BEFORE:
                _require_own_files(home)
                self._cover_home()
                _COVERED_BEFORE.add((home, os.path.dirname(results)))
        except OSError:
            self.close()
            raise

    def _cover_home(self) -> None:
        if not self._mounted:
            os.mkdir(self._workspace)
            self._workspace = self._held(self._workspace)
            self._cover(self.start, self.own_folder)
            os.chdir(os.getcwd())

    def _held(self, folder: str) -> str:
        self._descriptors.append(os.open(folder, os.O_PATH))
        return f"/proc/self/fd/{self._descriptors[-1]}"

    def _cover(self, folder: str, upper: str) -> None:
        hidden = {path: self._held(path) for path in sorted([*self._writable, *self._uppers]) if within(path, folder)}
        work = f"{self._workspace}/work{len(self._tried)}"
        self._tried.add(folder)
        os.mkdir(work)
        kernel.mount_overlay(folder, upper, work)
        self._mounted.append(folder)
        self._uppers[folder] = upper
        for path, source in hidden.items():
            kernel.bind(source, path)

    def _make_writable(self, path: str) -> None:
        self._cover_home()
        folder = os.path.realpath(path)
        while not os.path.isdir(folder):
            folder = os.path.dirname(folder)
        if folder in self._tried or any(
            within(folder, other) for other in (*self._uppers, *self._writable, *_NEVER_COVERED)
        ):
            return
        upper = f"{self._workspace}/{UPPER}/{urllib.parse.quote(folder, safe='')}"
        with contextlib.suppress(OSError):  # then it stays read-only, and a write there fails with that cause
            os.makedirs(upper, exist_ok=True)
            self._cover(folder, upper)
            os.chdir(os.getcwd())

    def prepare(self, word: str, use: Use) -> str:
        if use != "read":
            self._make_writable(word)
            self._make_writable(os.path.dirname(word.rstrip("/")) or ".")
        return word

    def prepare_for_program(self, line: str) -> str:
        links = [entry.name for entry in os.scandir() if entry.is_symlink()]
        named = [os.path.expandvars(os.path.expanduser(word)) for word in SHELL_WORD.findall(line)]
        for path in ["/tmp", ".", *links, *named]:
            self._make_writable(path)
        return line

    def prepare_to_look(self, word: str) -> None:
        pass

    def users_path(self, word: str) -> str | None:
        path = os.path.realpath(word)
        folder = max((folder for folder in self._uppers if within(path, folder)), key=len, default=None)
        if folder is not None and os.path.lexists(f"{self._uppers[folder]}/{path[len(folder) :]}"):
            return None
        return os.path.abspath(word)

    def close(self) -> None:
        while self._mounted:
            kernel.unmount(self._mounted.pop())
        while self._descriptors:
            os.close(self._descriptors.pop())


def _require_own_files(home: str) -> None:
    """A user namespace knows one user and one group, and its overlays cannot copy the files of any other."""
    mine = os.geteuid(), os.getegid()
    for entry in os.scandir(home):
        with contextlib.suppress(FileNotFoundError):
            status = entry.stat(follow_symlinks=False)
            if (status.st_uid, status.st_gid) != mine:
                raise PermissionError(f"{entry.path} belongs to another user or group")
