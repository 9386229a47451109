"""LAMMPS garbles every character outside ASCII in a command, so it reaches such paths through links."""

from __future__ import annotations

import os
import re
import tempfile

from lammps_ext.model.command import Command

_WRITERS = re.compile(r"write_\w+|dump|restart|log")


class AsciiPaths:
    """The links live until `close`."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="lammps_ext-")
        self._links: dict[str, str] = {}

    def close(self) -> None:
        self._folder.cleanup()

    def _link(self, target: str) -> str:
        if target not in self._links:
            name = re.sub(r"[^\w.]", "_", os.path.basename(target), flags=re.A)
            self._links[target] = os.path.join(self._folder.name, f"{len(self._links)}{name}")
            os.symlink(target, self._links[target])
        return self._links[target]

    def rewritten(self, text: str) -> str:
        words = list(Command.parse(text).words)
        for k, word in enumerate(words):
            if word.isascii() or not k or (words[0], k) == ("print", 1) or words[0] in ("variable", "if"):
                continue
            folder, name = os.path.split(os.path.abspath(word))
            named = os.sep in word or words[k - 1] in ("file", "append") or _WRITERS.fullmatch(words[0])
            if os.path.exists(word) or (named and os.path.isdir(folder)):
                words[k] = (
                    os.path.join(self._link(folder), name) if name.isascii() else self._link(os.path.join(folder, name))
                )
        return Command.of(*words).text
