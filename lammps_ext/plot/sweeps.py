"""A result of a batch against a swept variable."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from lammps_ext.batch.results import Results
from lammps_ext.errors import InputError
from lammps_ext.plot.figures import DPI, new_figure

_MAX_LEGEND = 12
_INCHES = (6, 4)


def sweep(results: Results, x: str, y: str) -> Figure:
    """The column `y` against the variable `x`, with a curve for each combination of the other variables."""
    across, up, good = results[x], results[y], results["status"] == "ok"
    if up.dtype.kind != "f":
        raise InputError(f"the column {y} holds text, which cannot be drawn")
    others = [name for name in results.variables if name != x]
    labels = np.array([", ".join(f"{name} = {row[name]}" for name in others) for row in results.rows()])
    figure = new_figure(*_INCHES)
    axes = figure.subplots()
    for label in dict.fromkeys(labels.tolist()):
        rows = np.flatnonzero((labels == label) & good)
        rows = rows[np.argsort(across[rows], kind="stable")] if across.dtype.kind == "f" else rows
        shown = across[rows] if across.dtype.kind == "f" else list(map(_literal, across[rows]))
        axes.plot(shown, up[rows], "o-" if across.dtype.kind == "f" else "o", label=_literal(label))
    axes.set(xlabel=x, ylabel=_literal(y), title=f"{np.count_nonzero(~good)} failed job(s) left out" * (not good.all()))
    if others and len({*labels}) <= _MAX_LEGEND:
        axes.legend()
    return figure


def is_sweep_picture(path: Path) -> bool:
    """Whether a file is a PNG that Matplotlib made with the very size that a saved `sweep` has."""
    with open(path, "rb") as stream:
        head = stream.read(200)
    size = struct.pack(">II", *(inches * DPI for inches in _INCHES))
    return head.startswith(b"\x89PNG") and head[16:24] == size and b"Matplotlib" in head


def _literal(text: str) -> str:
    """Matplotlib takes text between two dollar signs for a formula."""
    return text.replace("$", r"\$")
