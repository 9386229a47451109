"""The mean square displacement against time."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from lammps_ext.errors import InputError
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.plot.figures import new_figure
from lammps_ext.styles.compute.series import MsdSeries

_AXES = {"x": "#e69f00", "y": "#009e73", "z": "#cc79a7"}


def msd(series: MsdSeries, fit: tuple[float, float] | None = None, *, log: bool = False) -> Figure:
    """The mean square displacement and its components against time.

    Parameters
    ----------
    series
        From `compute.Msd.series`. The axes have units if it has.
    fit
        The first and last time of a fit. Its line is drawn, and the legend gives the diffusion coefficient.
    log
        Whether both axes are logarithmic, which shows where free flight turns into diffusion. Default False.
    """
    if not isinstance(series, MsdSeries):
        raise InputError(f"expected the result of Msd.series, found {series!r:.80}")
    shown = (series.times > 0) & (series.total > 0) if log else np.ones(len(series.times), bool)
    if shown.sum() < 2:
        raise InputError("there is nothing to draw: a curve needs two frames")
    length, time = column_unit("Lx", series.units), column_unit("Time", series.units)
    figure = new_figure(6.0, 4.2)
    axes = figure.add_subplot()
    axes.plot(series.times[shown], series.total[shown], color="#1f62a8", linewidth=1.8, label="total")
    for column, (name, colour) in enumerate(list(_AXES.items())[: series.dimension]):
        axes.plot(series.times[shown], series.components[shown, column], color=colour, linewidth=1, label=name)
    if fit is not None:
        if np.shape(fit) != (2,):
            raise InputError(f"fit must be the first and the last time, not {fit!r}")
        line = series.diffusion(*fit)
        times = series.times[shown & (series.times >= line.start) & (series.times <= line.stop)]
        unit = f" {length}²/{time}" if series.units else ""
        label = f"fit: D = {line.coefficient:.3g}{unit}\nlog-log slope {line.exponent:.2f}"
        axes.plot(times, 2 * series.dimension * line.coefficient * times + line.intercept, "k--", lw=1.2, label=label)
        axes.axvspan(line.start, line.stop, color="#f2f4f7", zorder=0)
    if log:
        axes.set(xscale="log", yscale="log")
    else:
        axes.set(xlim=(0, series.times[-1]), ylim=(0, None))
    if series.longest_move is not None:
        axes.set_title("unwrapped by the shortest move between frames", fontsize=8, loc="right")
    axes.set_xlabel(f"Time ({time})" if series.units else "Time")
    axes.set_ylabel("Mean square displacement" + (f" ({length}²)" if series.units else ""))
    axes.legend(frameon=False, loc="upper left")
    axes.spines[["top", "right"]].set_visible(False)
    return figure
