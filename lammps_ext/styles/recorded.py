"""The words of a command as the record keeps them: with the script and line that they came from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

from lammps_ext.model.box import Box, Triple
from lammps_ext.styles.registry import plain_name

Words = tuple[str, ...]


class Recorded(Words):
    """Words, and their `origin` such as "in.melt:17". They compare as words alone."""

    origin: str

    def __new__(cls, words: Iterable[str] = (), origin: str = "") -> Self:
        made = super().__new__(cls, words)
        made.origin = origin
        return made

    def after(self, keyword: str, count: int = 1) -> Words:
        """The `count` words after the last `keyword`, or none if it is not there. A value may be spelled as it is.

        >>> Recorded(["temp", "temp", "norm", "no"]).after("temp")
        ('temp',)
        """
        found: Words = ()
        place = 0
        while place < len(self):
            if self[place] == keyword:
                found = self[place + 1 : place + 1 + count]
                place += count
            place += 1
        return found


class Definition(Recorded):
    """A fix, compute, dump or region, from its group on. A region's group is "all".

    `step` is the one on which it was defined, where that is known. `modifiers` has the words after the ID of each
    `fix_modify`, `compute_modify` or `dump_modify` since. `lattice` has the three lattice spacings that were in force
    when it was defined, and `box` the box of that moment if one of its words is EDGE.
    """

    id: str
    step: int
    modifiers: list[Recorded]
    #: The groups, variables (v_NAME) and custom integers (i_NAME) that commands have changed since a fix was defined.
    redefined: frozenset[str] = frozenset()
    lattice: Triple = (1.0, 1.0, 1.0)
    box: Box | None = None

    def __new__(cls, words: Iterable[str] = (), origin: str = "", id: str = "", step: int = 0) -> Self:
        made = super().__new__(cls, words, origin)
        made.id, made.step, made.modifiers = id, step, []
        return made

    @property
    def group(self) -> str:
        return self[0]

    @property
    def style(self) -> str:
        """Without an accelerator suffix."""
        return plain_name(self[1])

    @property
    def arguments(self) -> Recorded:
        """The words after the style."""
        return Recorded(self[2:], self.origin)

    def modified(self, keyword: str) -> str:
        """The latest value that a `*_modify` command gave a keyword, or "" if none did."""
        values = [value for words in self.modifiers for value in words.after(keyword)]
        return values[-1] if values else ""
