"""A compute's global array that is kept as one vector compute for each column.

LAMMPS has no compute whose array can be filled from outside: with several inputs, `compute slice` writes the first
into the wrong places. So a reference to such an array is respelled on its way into LAMMPS.
"""

from __future__ import annotations

import re

from lammps_ext.model.command import QUOTED

#: For the ID of each such array, the IDs of its columns.
Columns = dict[str, tuple[str, ...]]

_REFERENCE = re.compile(r"\bc_(\w+)(\[\w+\](?=\[))?\[(\d*)(\*?)(\d*)\]")
_QUOTED_OR_FORMULA = re.compile(rf"{QUOTED}|\$\(", re.S)


def respelled(text: str, arrays: Columns) -> str:
    """A text that refers to the columns.

    >>> respelled("c_x[1] c_x[7][2] c_x[*] c_y[1]", {"x": ("a", "b")})
    'c_a c_b[7] c_a c_b c_y[1]'
    """

    def columns(match: re.Match[str]) -> str:
        name, row, low, star, high = match.groups("")
        names = arrays.get(name, ())
        first = int(low or 1)
        last = int(high or len(names)) if star else first
        if not 1 <= first <= last <= len(names):
            return match.group()
        return " ".join(f"c_{column}{row}" for column in names[first - 1 : last])

    return _REFERENCE.sub(columns, text) if arrays else text


def respelled_formulas(text: str, arrays: Columns, quoted: bool = False) -> str:
    """The same inside each $(...) only, and unless `quoted` only outside quotes.

    >>> respelled_formulas("c_x[1] $(2*(c_x[3][1])) '$(c_x[3][1])'", {"x": ("a", "b")})
    "c_x[1] $(2*(c_a[3])) '$(c_x[3][1])'"
    """
    if not arrays:
        return text
    for match in reversed(list((re.compile(r"\$\(") if quoted else _QUOTED_OR_FORMULA).finditer(text))):
        if match.group() == "$(":
            end, depth = match.end(), 1
            while depth and end < len(text):
                depth += {"(": 1, ")": -1}.get(text[end], 0)
                end += 1
            text = text[: match.end()] + respelled(text[match.end() : end], arrays) + text[end:]
    return text


def respelled_command(text: str, arrays: Columns) -> str:
    """The same for a command. Text that it only prints stays as it is."""
    if not arrays:
        return text
    words = text.split()
    if words[:1] in (["print"], ["thermo_modify"], ["shell"]) or (words[:1] == ["fix"] and words[3:4] == ["print"]):
        return respelled_formulas(text, arrays, quoted=True)
    return respelled(text, arrays)
