"""HTML in which text stays text: whatever is not `Markup` is escaped on its way in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

#: Control characters, those that reverse the direction of text, and the surrogates of a name that is not UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_QUOTED_CODE = re.compile(r"`([^`\n]+)`")
#: The most characters of one line or message, and the most items of one list or table.
MAX_TEXT = 2000
MAX_ITEMS = 200


class Markup(str):
    """Text that is HTML already."""


def printable(text: str) -> str:
    """Text of a bounded length, with a mark for each character that a browser would hide or obey."""
    text = text if len(text) <= MAX_TEXT else text[:MAX_TEXT] + " …"
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def joined(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(printable(part)) for part in parts))


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """An element. Its classes follow its name after dots.

    >>> tag("p.note", "a < b", tag("b", "!"), id='"')
    '<p class="note" id="&quot;">a &lt; b<b>!</b></p>'
    """
    name, *classes = name.split(".")
    attributes = {"class": " ".join(classes), **attributes}
    spelled = "".join(f' {key}="{escape(printable(value))}"' for key, value in attributes.items() if value)
    return Markup(f"<{name}{spelled}>{joined(content)}</{name}>")


def prose(text: str) -> Markup:
    """A sentence, with what it has between backticks set as code."""
    pieces = _QUOTED_CODE.split(printable(text))
    return joined(tag("code", piece) if k % 2 else piece for k, piece in enumerate(pieces))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def left_out(count: int) -> Markup:
    """What to say under the first `MAX_ITEMS` of so many."""
    return tag("p.muted", f"{count - MAX_ITEMS:,} more are left out.") if count > MAX_ITEMS else Markup()


def bullets(items: Sequence[str]) -> Markup:
    return joined([tag("ul", *(tag("li", item) for item in items[:MAX_ITEMS])), left_out(len(items))])


def table(kind: str, heading: Sequence[str], rows: Sequence[Sequence[str]]) -> Markup:
    """A table of the class `kind`, which scrolls sideways where the page is too narrow for it."""
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in heading)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows[:MAX_ITEMS]))
    return joined([tag("div.scroll", tag(f"table.{kind}", head, body)), left_out(len(rows))])


def badge(word: str) -> Markup:
    """A verdict or a severity, in its colour."""
    return tag(f"span.badge.{word}", word)
