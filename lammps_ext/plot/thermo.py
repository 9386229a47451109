"""The thermo output of a run."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.thermo import Thermo
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.model.thinning import outline
from lammps_ext.plot.figures import new_figure

#: The columns that count time, the best first.
CLOCKS = ("Step", "Row", "Time", "Elapsed", "Elaplong")
_PANEL_INCHES = (3.3, 2.2)
_PANELS_ACROSS = 3
_MAX_MARKED = 30
#: Matplotlib's own sums overflow near the largest float.
_LARGEST = 1e300


def thermo(
    thermo: Thermo,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    *,
    per_atom: bool = False,
    dimension: int = 3,
) -> Figure:
    """A panel for each column of a run's thermo output, against the step.

    A long table is drawn by its outline, which keeps every spike. Where the step goes back, a new curve begins.

    Parameters
    ----------
    thermo
        The table, from `Simulation.run` or `io.read_log`. If its step does not change, it is drawn against the time
        or the row number.
    columns
        The headings to draw, such as ["Temp", "PotEng"]. By default, all but those of step and time.
    units
        LAMMPS's unit system, such as "metal", for the axes. By default they have no unit.
    per_atom
        Whether energies are per atom, as under `thermo_modify norm yes` and by default in lj units. Default False.
    dimension
        2 or 3, for the units of volume, pressure and density. Default 3.

    Examples
    --------
    >>> table = Thermo(["Step", "Temp"], [["0", "300"], ["10", "280"]])
    >>> thermo(table, units="metal").axes[0].get_ylabel()
    'Temp (K)'
    """
    if columns is None:
        columns = [name for name in thermo if name not in CLOCKS]
    names = [columns] if isinstance(columns, str) else list(columns)
    if unknown := [name for name in names if name not in thermo.names]:
        raise InputError(f"there is no thermo column {unknown[0]!r}; the columns are {', '.join(thermo.names)}")
    if not names or not thermo.printed:
        raise InputError(f"there is nothing to draw: the thermo output has no {'rows' if names else 'such columns'}")

    def label(name: str) -> str:
        unit = column_unit(name, units, per_atom, dimension)
        return f"{name} ({unit})" if unit else name

    clock, times = _clock(thermo)
    across = min(len(names), _PANELS_ACROSS)
    down = math.ceil(len(names) / across)
    figure = new_figure(across * _PANEL_INCHES[0], down * _PANEL_INCHES[1])
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot(down, across, place)
        _draw(axes, times, thermo[name].astype(float))
        axes.set_xlabel(label(clock), fontsize=9)
        axes.set_ylabel(label(name), fontsize=9, parse_math=False)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], integer=clock != "Time"))
    return figure


def _clock(thermo: Thermo) -> tuple[str, Floats]:
    for name in CLOCKS:
        if name in thermo.names and (np.ptp(times := thermo[name]) > 0 or len(times) == 1):
            return name, times.astype(float)
    return "Row", np.arange(1.0, len(thermo.printed) + 1)


def _draw(axes: Axes, times: Floats, values: Floats) -> None:
    is_lost = ~(np.abs(values) < _LARGEST)
    values = np.where(is_lost, np.nan, values)
    passes = np.cumsum(np.diff(times, prepend=times[0]) < 0)
    rows = outline([np.nan_to_num(values), is_lost])
    breaks = np.flatnonzero(np.diff(passes[rows])) + 1
    curve = np.insert(times[rows], breaks, np.nan), np.insert(values[rows], breaks, np.nan)
    axes.plot(*curve, color="#1f62a8", linewidth=1.1, marker="o" if len(rows) <= _MAX_MARKED else "", markersize=3)
    if is_lost.any():
        axes.axvline(times[is_lost][0], color="#b42318", linestyle="--", linewidth=1)
        axes.set_title(f"not finite, first at {times[is_lost][0]:.12g}", color="#b42318", fontsize=8, loc="right")
    axes.ticklabel_format(scilimits=(-4, 6), useOffset=False)
    axes.tick_params(labelsize=8, color="#98a2b3")
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set_fontsize(8)
    axes.grid(color="#e9ecf1", linewidth=0.7)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("#98a2b3")
