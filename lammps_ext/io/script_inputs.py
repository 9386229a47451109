"""The files that an input script names for reading, as far as its text tells without running it."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lammps_ext.errors import InputError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.text import MAX_SCRIPT_TEXT, read_text
from lammps_ext.model.command import logical_lines, split

_READING = re.compile(
    r"include|jump|read_\w+|rerun|molecule|(?!write)\w+_coeff|(?!thermo)\w+_style|fix|compute|create_atoms|variable"
    r"|shell|python|neb(/spin)?|ndx2group|plugin"
)
#: Fixes whose files are all outputs.
_WRITING_FIX = re.compile(r"print|ave/.*|saed/vtk")
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|(\w)|\{[^}]*\}+|\(.*\))")
#: A word with more spellings than this has a wildcard for each further variable.
_MAX_SPELLINGS = 10_000


def script_inputs(
    script: Path, folder: Path, variables: Mapping[str, Sequence[str]] | None = None, shell: bool = True
) -> Iterator[Path]:
    """The script, and the existing files that it and the scripts that it includes may read when run in `folder`.

    `variables` has the values that are given from outside. One whose value only a run can tell stands for any text.
    With `shell`, the files that `shell` commands name count too.
    """
    yield script
    yield from _Reader(folder, variables or {}, shell).inputs_of(script)


def inputs_in_text(text: str, folder: Path) -> Iterator[Path]:
    """As `script_inputs`, for commands that are no file."""
    return _Reader(folder, {}, True).inputs_in(text)


class _Reader:
    def __init__(self, folder: Path, given: Mapping[str, Sequence[str]], shell: bool) -> None:
        self._folder, self._given, self._shell = folder, set(given), shell
        self._patterns = {name: [glob.escape(value) for value in values] for name, values in given.items()}
        self._seen: set[Path] = set()

    def inputs_of(self, script: Path) -> Iterator[Path]:
        if script.resolve() in self._seen:
            return
        self._seen.add(script.resolve())
        try:
            yield from self.inputs_in(read_text(script, MAX_SCRIPT_TEXT))
        except InputError:  # running the script will say what is wrong with it
            return

    def inputs_in(self, text: str) -> Iterator[Path]:
        for _, line in logical_lines(text):
            name, *words = split(line) or [""]
            if name in ("if", "run"):
                for word in words:
                    yield from self.inputs_in(word)
            elif name == "partition":
                yield from self.inputs_in(" ".join(line.split(maxsplit=3)[3:]))
            elif name == "variable" and words[1:2] not in (["file"], ["atomfile"]):
                self._define(words)
            elif _READING.fullmatch(name) and not (name == "fix" and _WRITING_FIX.fullmatch("".join(words[2:3]))):
                for path in self._files(name, words):
                    yield path
                    if name in ("include", "jump"):
                        yield from self.inputs_of(path)

    def _define(self, words: list[str]) -> None:
        if len(words) > 2 and words[0] not in self._given:
            if words[1] in ("index", "string", "world", "universe"):
                values = [pattern for word in words[2:] for pattern in self._spellings(word)]
            else:
                values = ["[-0-9]*" if words[1] in ("loop", "uloop", "equal") else "*"]
            self._patterns[words[0]] = list(dict.fromkeys([*self._patterns.get(words[0], ()), *values]))

    def _files(self, name: str, words: list[str]) -> Iterator[Path]:
        if name == "shell":
            reads = self._shell and words[:1] not in (["rm"], ["mkdir"], ["cd"])
            words = re.sub(r">+\s*\S+|[<|;]", " ", " ".join(words)).split() if reads else []
        elif name in ("fix", "compute"):
            words = words[3:]
        for word in words:
            for pattern in self._spellings(word):
                is_vague = "*" in pattern and not re.search("[./]", pattern)
                if is_vague or not re.search(r"[^\W\d]", pattern):  # such as a number, or a range of types
                    continue
                paths = [self._folder / match for match in glob.glob(pattern, root_dir=self._folder)]
                if name.endswith("_coeff") and (potential := find_potential(pattern, self._folder)):
                    paths.append(potential)
                yield from filter(os.path.isfile, paths)

    def _spellings(self, word: str) -> list[str]:
        """Wildcard patterns for all that a word can become."""
        patterns, end = [""], 0
        for match in _VARIABLE.finditer(word):
            values = self._patterns.get(match.group(1) or match.group(2), ["*"])
            values = values if len(patterns) * len(values) <= _MAX_SPELLINGS else ["*"]
            before = _pattern(word[end : match.start()])
            patterns, end = [pattern + before + value for pattern in patterns for value in values], match.end()
        return [pattern + _pattern(word[end:]) for pattern in patterns]


def _pattern(text: str) -> str:
    """In a file's name, LAMMPS takes `*` for a step and `%` for a rank."""
    return glob.escape(text).replace("[*]", "*").replace("%", "*")
