"""LAMMPS's command syntax: words, quotes, comments and continued lines."""

from __future__ import annotations

import itertools
import math
import numbers
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lammps_ext.errors import InputError

QUOTED = r'""".*?"""|"[^"]*"|\'[^\']*\''
_CODE = re.compile(rf"(?:{QUOTED}|[^#])*", re.S)
_WORD = re.compile(rf"({QUOTED})(?=\s|$)|\S+", re.S | re.A)
_QUOTE_OR_MARK = re.compile(r'""".*?"""|"(?!"")[^"]*"|\'[^\']*\'|(["\'])', re.S)
_SPELLING = re.compile(r'(""".*?"""|"(?!"")[^"]*"|\'[^\']*\')(\S?)|\S+', re.S | re.A)
_BLANKS = " \t\n\v\f\r"
_PLAIN = re.compile(r"[^\s\"'$#&]+")
_ID = re.compile(r"\w+", re.A)
_RANGE = re.compile(r"(\d*)(\*?)(\d*)", re.A)

#: The words that LAMMPS takes for a switch.
YES = ("yes", "on", "true", "1")
NO = ("no", "off", "false", "0")

Word = str | int | float | os.PathLike[str]


@dataclass(frozen=True)
class Command:
    """One command, with its variables substituted. `origin` is the script and line that it came from."""

    text: str
    words: tuple[str, ...]
    origin: str = ""

    @classmethod
    def parse(cls, text: str, origin: str = "") -> Command:
        return cls(text, tuple(split(text)), origin)

    @classmethod
    def of(cls, *words: Word, origin: str = "") -> Command:
        """The command that has exactly these words, whatever characters they hold."""
        spelled = tuple(spell(word) for word in words)
        return cls(" ".join(map(quote, spelled)), spelled, origin)

    @property
    def name(self) -> str:
        return self.words[0] if self.words else ""

    @property
    def arguments(self) -> tuple[str, ...]:
        return self.words[1:]

    def rewritten(self, *words: Word) -> Command:
        """Another command, from the same line of the same script."""
        return Command.of(*words, origin=self.origin)

    def option(self, keyword: str, default: str = "", start: int = 1) -> str:
        """The word after the last `keyword`."""
        places = [i for i in range(start, len(self.words) - 1) if self.words[i] == keyword]
        return self.words[places[-1] + 1] if places else default


def render(*words: Word) -> str:
    """The text of a command, with floats that read back exactly and quotes where they are needed.

    >>> render("read_data", "my data.txt", "shift", 0.1, 0, 1e-20)
    'read_data "my data.txt" shift 0.1 0 1e-20'
    """
    return Command.of(*words).text


def spell(word: Word) -> str:
    """A number, path or text as one word."""
    if isinstance(word, numbers.Integral):
        return str(int(word))
    if isinstance(word, numbers.Real):
        if not math.isfinite(word):
            raise InputError(f"{word} cannot be given to LAMMPS as a number")
        return repr(float(word))
    return os.fspath(word)  # type: ignore[arg-type]


def is_plain(word: str) -> bool:
    """Whether LAMMPS reads this word as it stands, without quotes."""
    return _PLAIN.fullmatch(word) is not None


def quote(word: str) -> str:
    """A word that LAMMPS will read as this text and nothing else."""
    if is_plain(word):
        return word
    if "\0" not in word and "\r" not in word:
        if "\n" not in word and '"""' not in word:
            for mark in "\"'":
                if mark not in word:
                    return f"{mark}{word}{mark}"
        if '"""' not in word and not word.endswith('"') and not word.startswith('"'):
            return f'"""{word}"""'
    raise InputError(f"LAMMPS has no way to quote {word!r}; leave out its quotes or control characters")


def strip_comment(line: str) -> str:
    """The line up to its first `#` outside quotes."""
    if "#" in line and (code := _CODE.match(line)):
        line = code.group()
    return line.strip(_BLANKS)


def is_integer(word: str) -> bool:
    return re.fullmatch(r"[+-]?\d+", word, re.A) is not None


def has_unmatched_quote(line: str) -> bool:
    """Whether a line opens a quote that it does not close. LAMMPS refuses that even in the middle of a word."""
    return any(_QUOTE_OR_MARK.findall(line))


def spellings(line: str) -> list[str]:
    """The words of a line as they are written, with their quotes. Refuses the quotes that LAMMPS refuses."""
    found = []
    for match in _SPELLING.finditer(line):
        if match.group(2):
            raise InputError(f"expected a space after the closing quote of {match.group(1)}")
        if not match.group(1) and match.group()[0] in "\"'":
            raise InputError(f"the quote that begins {match.group()} is not closed")
        found.append(match.group())
    return found


def protected(line: str) -> str:
    """A line whose variables are substituted, with quotes that keep LAMMPS from substituting or cutting it again.

    >>> protected("fix p all print 5 $(step) title 'a $b'")
    'fix p all print 5 "$(step)" title \\'a $b\\''
    """
    words = spellings(line)
    for k, word in enumerate(words):
        outside_quotes = _QUOTE_OR_MARK.sub(r"\1", word)
        if outside_quotes and not is_plain(outside_quotes):
            words[k] = quote(word)
    return line if words == spellings(line) else " ".join(words)


def split(text: str) -> list[str]:
    """The words of a line that has no comment, without their quotes.

    >>> split('print "two words" screen no')
    ['print', 'two words', 'screen', 'no']
    """
    if '"' not in text and "'" not in text and text.isascii():
        return text.split()
    words = []
    for match in _WORD.finditer(text):
        marks = 0 if not match.group(1) else 3 if match.group().startswith('"""') and len(match.group()) > 5 else 1
        words.append(match.group()[marks : len(match.group()) - marks])
    return words


def logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each command of a script, without its comment, and the number of its first line."""
    for number, line in commented_lines(text):
        if command := strip_comment(line):
            yield number, command


def origin_of(script: str, line: int) -> str:
    """A place in a script as messages give it."""
    return f"{script}:{line}" if script else f"line {line}"


def commented_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line of a script with its comment, and the number on which it begins. Joins `&` lines and triple quotes.

    As in LAMMPS, blank lines inside a command are dropped, and an `&` that ends the text is a word.
    """
    pending, first, triples = "", 0, 0
    lines = text.removesuffix("\n").split("\n")
    for number, line in enumerate(lines, 1):
        first = first or number
        pending = (pending + line).rstrip(_BLANKS)
        triples += line.count('"""')
        if number < len(lines) and pending.endswith("&"):
            pending = pending[:-1]
        elif number < len(lines) and triples % 2:
            pending += "\n"
        else:
            yield first, pending
            pending, first, triples = "", 0, 0


def identifier(what: str, name: str) -> str:
    """`name`, if LAMMPS takes it as an ID."""
    if not isinstance(name, str) or not _ID.fullmatch(name):
        raise InputError(f"{what} may hold only letters, digits and underscores, so it cannot be {name!r}")
    return name


def is_type_range(word: str) -> bool:
    """Whether a word is `n`, `*`, `*n`, `n*` or `m*n`, and so no type label."""
    return bool(word) and _RANGE.fullmatch(word) is not None


def type_range(word: str | int, count: int | None) -> range:
    """The types that `n`, `*`, `*n`, `n*` or `m*n` selects out of `count`, or out of any number.

    >>> list(type_range("2*", 4))
    [2, 3, 4]
    """
    match = _RANGE.fullmatch(str(word))
    if not match or not match.group():
        raise InputError(f"expected a type or a range of types (2, *, *3, 2*, 2*4), found {word!r}")
    low, star, high = match.groups()
    limit = 2**31 if count is None else count
    first = int(low or 1)
    last = int(high or limit) if star else first
    if not 1 <= first <= last <= limit:
        allowed = "types start at 1 and a range goes upwards" if count is None else f"the types are 1 to {count}"
        raise InputError(f"the type selection {str(word)!r} is out of range: {allowed}")
    return range(first, last + 1)


def id_ranges(ids: Sequence[int]) -> str:
    """Sorted IDs as the words of `group ... id`.

    >>> id_ranges([1, 2, 3, 7])
    '1:3 7:7'
    """
    runs = [[number for _, number in run] for _, run in itertools.groupby(enumerate(ids), lambda at: at[1] - at[0])]
    return " ".join(f"{run[0]}:{run[-1]}" for run in runs)
