"""Maps of bond-orientational order, and its correlation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.plot.figures import new_figure
from lammps_ext.styles.compute.hexorder_result import Correlation, HexOrderResult

#: More atoms than this are averaged into pixels.
_MAX_DISCS = 40_000
_PIXELS = 500


def _draw(axes: Axes, xy: Floats, values: Array, phase: bool) -> ScalarMappable:
    from scipy.spatial import cKDTree

    style: dict[str, Any] = {"cmap": "twilight", "clim": (-180, 180)} if phase else {"cmap": "viridis", "clim": (0, 1)}
    if len(xy) > _MAX_DISCS:
        side = min(_PIXELS, int(np.sqrt(len(xy) / 4)))
        counts, x, y = np.histogram2d(xy[:, 0], xy[:, 1], side)
        parts = [
            np.histogram2d(xy[:, 0], xy[:, 1], (x, y), weights=w)[0] for w in (values.real, values.imag, abs(values))
        ]
        shown = np.degrees(np.arctan2(parts[1], parts[0])) if phase else parts[2] / np.maximum(counts, 1)
        return axes.imshow(
            np.where(counts > 0, shown, np.nan).T, origin="lower", extent=(x[0], x[-1], y[0], y[-1]), **style
        )
    size = 1.05 * float(np.median(cKDTree(xy).query(xy, [min(len(xy), 4)])[0])) or 1.0
    discs = EllipseCollection(size, size, 0, units="xy", offsets=xy, offset_transform=axes.transData, **style)
    discs.set_array(np.where(values == 0, np.nan, np.degrees(np.angle(values))) if phase else np.abs(values))
    axes.add_collection(discs)
    (left, bottom), (right, top) = xy.min(axis=0) - size, xy.max(axis=0) + size
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    return discs


def hexorder_map(result: HexOrderResult, title: str = "") -> Figure:
    """The magnitude and the phase of each atom's value, seen down z, with one row for each type selection."""
    if not result.group.any():
        raise InputError("there are no atoms to draw")
    xy, name = result.atoms.box.wrap(result.atoms.positions)[0][result.group, :2], f"q_{{{result.degree}}}"
    figure = new_figure(10, 0.5 + 3.9 * len(result.selections))
    figure.suptitle(title or f"Step {result.atoms.step}")
    for row, panels in enumerate(figure.subplots(len(result.selections), 2, squeeze=False)):
        among = "" if result.selections[row] == "*" else f", neighbours of type {result.selections[row]}"
        titles = f"$|{name}|${among}; global {abs(result.mean[row]):.3f}", f"Phase of ${name}$ (degrees)"
        for phase, axes in enumerate(panels):
            drawn = _draw(axes, xy, result.values[result.group, row], bool(phase))
            figure.colorbar(drawn, ax=axes, shrink=0.85, ticks=[-180, -90, 0, 90, 180] if phase else None)
            axes.set(title=titles[phase], xlabel="x", ylabel="y", facecolor="0.5" if phase else "white")
    return figure


def correlations(curves: Mapping[str, Correlation]) -> Figure:
    """g6(r) of several states, by name, on a logarithmic scale."""
    figure = new_figure(6, 4)
    axes = figure.subplots()
    for label, curve in curves.items():
        axes.semilogy(curve.r, np.where(curve.g6 > 0, curve.g6, np.nan), label=label)
    axes.set(xlabel="r", ylabel="$g_6(r)$", ylim=(1e-3, 1.2), xlim=(0, None))
    axes.legend()
    return figure
