"""Findings that the user has asked not to hear of."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable

from lammps_ext.errors import InputError
from lammps_ext.model.command import commented_lines, origin_of, strip_comment
from lammps_ext.rules.base import registered_rules
from lammps_ext.rules.finding import Finding

#: A further `#` ends it, so that a reason can follow.
_DIRECTIVE = re.compile(r"#+\s*lammps-ext\s*:([^#]*)")


def rule_ids(given: str | Iterable[str]) -> tuple[str, ...]:
    """The IDs in a text or in several, which commas or blanks divide. Each must be that of a rule.

    >>> rule_ids(["dangerous-builds, dangerous-builds"])
    ('dangerous-builds',)
    """
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"give rules by their IDs, such as 'dangerous-builds', not as {given!r:.80}")
    ids = sorted({word for text in texts for word in _words(text)})
    for word in ids:
        if word not in registered_rules():
            raise InputError(_unknown(word))
    return tuple(ids)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _unknown(word: str) -> str:
    known = list(registered_rules())
    nearest = difflib.get_close_matches(word.lower(), known, 1) or [one for one in known if word.lower() in one]
    guess = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"there is no rule {word!r}; {guess}`lammps-ext rules` lists them"


class Silence:
    """The rules that are ignored `everywhere` or at single lines. `note` gets each finding that is held back."""

    def __init__(self) -> None:
        self.everywhere: set[str] = set()
        self.note: Callable[[Finding], None] = lambda finding: None
        self._at_lines: set[tuple[str, str]] = set()

    def read_comments(self, text: str, name: str, warn: Callable[[str], None]) -> None:
        """Take note of each `# lammps-ext: ignore ID, ID` in a script."""
        if "lammps-ext" not in text:
            return
        for number, line in commented_lines(text):
            command, origin = strip_comment(line), origin_of(name, number)
            comment = line.lstrip().removeprefix(command).lstrip()
            # A command that is commented out together with its directive must not silence the whole script.
            directive = _DIRECTIVE.search(comment) if command else _DIRECTIVE.match(comment)
            if directive is None:
                continue
            words = _words(directive.group(1))
            if len(words) < 2 or words[0] != "ignore":
                warn(f"{origin}: expected '# lammps-ext: ignore ID, ID', found {directive.group().strip()!r}")
                continue
            for word in words[1:]:
                if word not in registered_rules():
                    warn(f"{origin}: {_unknown(word)}")
                elif command:
                    self._at_lines.add((origin, word))
                else:
                    self.everywhere.add(word)

    def holds_back(self, finding: Finding) -> bool:
        """Whether a finding is ignored. If so, it goes to `note`."""
        ignored = finding.id in self.everywhere or (finding.origin, finding.id) in self._at_lines
        if ignored:
            self.note(finding)
        return ignored
