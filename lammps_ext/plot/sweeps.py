"""A result of a batch against a swept variable."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from lammps_ext.batch.results import Results
from lammps_ext.errors import InputError
from lammps_ext.plot.figures import new_figure

_MAX_LEGEND = 12


def sweep(results: Results, x: str, y: str) -> Figure:
    """The column `y` against the variable `x`, with a curve for each combination of the other variables."""
    across, up, good = results[x], results[y], results["status"] == "ok"
    if up.dtype.kind != "f":
        raise InputError(f"the column {y} holds text, which cannot be drawn")
    others = [name for name in results.variables if name != x]
    labels = np.array([", ".join(f"{name} = {row[name]}" for name in others) for row in results.rows()])
    figure = new_figure(6, 4)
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


def _literal(text: str) -> str:
    """Matplotlib takes text between two dollar signs for a formula."""
    return text.replace("$", r"\$")
