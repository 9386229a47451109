"""The radial distribution function."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.figure import Figure

from lammps_ext.errors import InputError
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.plot.figures import new_figure
from lammps_ext.styles.compute.rdf import RadialDistribution


def rdf(
    results: RadialDistribution | Mapping[str, RadialDistribution], units: str | None = None, coordination: bool = True
) -> Figure:
    """g(r), with a curve for each pair of types.

    Parameters
    ----------
    results
        What `compute.Rdf` gave, or several such results by name.
    units
        The unit system, for results that do not know theirs, such as those of most dumps.
    coordination
        Whether the running coordination number is drawn below. By default it is.
    """
    named = results if isinstance(results, Mapping) else {"": results}
    if not named or not all(isinstance(result, RadialDistribution) for result in named.values()):
        raise InputError(f"expected a result of compute.Rdf, or several by name, found {results!r:.80}")
    systems = {units, *(result.units for result in named.values())} - {None}
    lengths = {column_unit("Lx", system) for system in systems}
    if len(lengths) > 1:
        raise InputError(f"one axis cannot have several units of length: {', '.join(sorted(lengths))}")

    figure = new_figure(6, 5.5 if coordination else 4)
    panels = figure.subplots(1 + coordination, sharex=True, squeeze=False, height_ratios=[2, 1][: 1 + coordination])
    top, bottom = panels[0, 0], panels[-1, 0]
    top.axhline(1, color="0.7", linewidth=0.8)
    for name, result in named.items():
        far_edges = result.r + result.r[0]
        for column, pair in enumerate(result.pairs):
            types = "\N{EN DASH}".join("all" if word == "*" else word for word in pair)
            label = types if not name else f"{name}, {types}" if len(result.pairs) > 1 else str(name)
            top.plot(result.r, result.g[:, column], label=label)
            if coordination:
                bottom.plot(far_edges, result.coordination[:, column])
    top.set(ylabel="$g(r)$", ylim=(0, None))
    top.legend(frameon=False)
    if coordination:
        bottom.set(ylabel="Neighbours within $r$", ylim=(0, None))
    reach = max(result.r[-1] + result.r[0] for result in named.values())
    bottom.set(xlabel=f"$r$ ({lengths.pop() if lengths else 'length units'})", xlim=(0, reach))
    return figure
