"""The table of supported styles, made from the registry."""

from __future__ import annotations

import inspect
from dataclasses import fields

from lammps_ext.styles.base import Style
from lammps_ext.styles.bonded import BondedStyle
from lammps_ext.styles.pair import TwoBody
from lammps_ext.styles.registry import registered_styles


def _coefficients(style: type[Style]) -> str:
    if issubclass(style, TwoBody):
        return " ".join([*style.columns, *(f"[{name}]" for name, _ in style.optional)])
    if issubclass(style, BondedStyle):
        return " ".join(field.name for field in fields(style))  # type: ignore[arg-type]
    return " ".join(getattr(style, "columns", ()))


def styles_table() -> str:
    """Every style with a reference, in Markdown."""
    lines = ["| Style | Wrapper | Coefficients | What it is |", "| --- | --- | --- | --- |"]
    for (kind, name), style in sorted(registered_styles().items()):
        what = " ".join((inspect.getdoc(style) or "").partition("\n\n")[0].split()).rstrip(".").replace("|", "\\|")
        home = kind if style.__module__.startswith("lammps_ext.") else style.__module__
        lines.append(f"| {kind} {name} | `{home}.{style.__name__}` | {_coefficients(style)} | {what} |")
    return "\n".join(lines)
