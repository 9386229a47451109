"""Tables for notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

#: A longer table shows its two ends.
MAX_ROWS = 12
_COLOURS = {"agrees": "#1a7f37", "ok": "#1a7f37", "differs": "#cf222e", "failed": "#cf222e", "timeout": "#cf222e"}
_COLOURS |= {"error": "#cf222e", "warning": "#9a6700"}


def ends(count: int) -> list[int | None]:
    """The rows to show of so many, with None for those in between."""
    return [*range(count)] if count <= MAX_ROWS else [*range(5), None, *range(count - 5, count)]


def html_table(rows: Sequence[Sequence[str]], remarks: Sequence[str] = ()) -> str:
    """A heading and rows of text, then a paragraph for each remark."""

    def cell(tag: str, text: str) -> str:
        colour = f";color:{_COLOURS[text]};font-weight:bold" if text in _COLOURS else ""
        return f'<{tag} style="text-align:left{colour}">{escape(text)}</{tag}>'

    lines = ["<tr>" + "".join(cell("td" if k else "th", text) for text in row) + "</tr>" for k, row in enumerate(rows)]
    table = f"<table><thead>{lines[0]}</thead><tbody>{''.join(lines[1:])}</tbody></table>" if lines else ""
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in remarks)
    # The classes keep Jupyter from reading the $ of a LAMMPS variable as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{paragraphs}</div>'
