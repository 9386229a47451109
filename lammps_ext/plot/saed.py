"""A diffraction pattern as a detector shows it, and its radial profile."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.pattern import Pattern
from lammps_ext.plot.figures import new_figure

_PIXELS = 601
#: The width of a spot, in pixels.
_SPOT = 2.2


def _detector_axes(zone: Floats) -> Floats:
    """Two unit vectors across the beam. The first is as near to x as it can be, unless the beam is along x."""
    beam = zone / np.linalg.norm(zone)
    right = np.eye(3)[int(abs(beam[0]) > 0.9)]
    right = right - (right @ beam) * beam
    return np.asarray(np.array([right, np.cross(beam, right)]) / np.linalg.norm(right))


def _direction(vector: Floats) -> str:
    """Small whole numbers where there are some."""
    scaled = vector / np.abs(vector[np.abs(vector) > 1e-9]).min()
    whole = np.allclose(scaled, np.rint(scaled)) and np.abs(scaled).max() < 20
    return "[" + " ".join(f"{round(float(x), 2) + 0:g}" for x in (scaled if whole else vector)) + "]"


def draw_pattern(axes: Axes, pattern: Pattern, decades: float = 4.0, title: str = "") -> None:
    """Draw the view down the zone axis into Matplotlib axes.

    Of a whole sphere, the plane through K = 0 across z is shown.
    """
    from scipy.ndimage import gaussian_filter

    if not len(pattern) or not pattern.intensity.max() > 0:
        raise InputError("the pattern has no nodes to draw: raise kmax or dr_ewald")
    zone = np.array(pattern.zone or _thinnest(pattern))
    shown = np.ones(len(pattern), bool) if pattern.zone or zone[2] != 1 else pattern.indices[:, 2] == 0
    across, edge = _detector_axes(zone), pattern.kmax * 1.02
    x, y = (pattern.indices[shown] @ (pattern.basis @ across.T)).T
    image = np.histogram2d(y, x, _PIXELS, [[-edge, edge]] * 2, weights=pattern.intensity[shown])[0]
    image = gaussian_filter(image, _SPOT, truncate=6) * (2 * np.pi * _SPOT**2)  # a lone node keeps its height
    top = float(image.max())
    scale = LogNorm(top * 10**-decades, top, clip=True)
    drawn = axes.imshow(
        np.maximum(image, top * 1e-30), origin="lower", extent=(-edge, edge, -edge, edge), cmap="gray", norm=scale
    )
    labels = [f"K along {_direction(axis)} (1/Å)" for axis in across]
    axes.set(xlabel=labels[0], ylabel=labels[1], title=title or f"Zone axis {_direction(zone)}")
    axes.figure.colorbar(drawn, ax=axes, shrink=0.8, label="intensity (Å²)")


def _thinnest(pattern: Pattern) -> tuple[float, ...]:
    """The normal of a slice whose zone is not known, as in LAMMPS's VTK files, or z for a sphere."""
    spreads, directions = np.linalg.eigh(np.cov(pattern.k.T, bias=True))
    normal = directions[:, 0] * np.sign(directions[np.abs(directions[:, 0]).argmax(), 0])
    return tuple(np.round(normal, 3) * 0.999) if spreads[0] < 0.2 * spreads[2] else (0.0, 0.0, 1.0)


def pattern(diffraction: Pattern, decades: float = 4.0, title: str = "") -> Figure:
    """The detector's view down the zone axis, on a logarithmic scale of so many decades."""
    figure = new_figure(6.6, 5.6)
    draw_pattern(figure.subplots(), diffraction, decades, title)
    return figure


def radial_profile(diffraction: Pattern, bins: int = 200) -> Figure:
    """The intensity against |K|, with the spacings of the strongest rings."""
    figure, profile = new_figure(7, 4), diffraction.radial_profile(bins)
    axes = figure.subplots()
    axes.plot(profile.k, profile.intensity)
    spacings = dict.fromkeys(round(peak.d, 2) for peak in diffraction.peaks())
    for d in list(spacings)[:5]:
        height = profile.intensity[np.abs(profile.k - 1 / d) < 2 * diffraction.kmax / bins].max(initial=0)
        axes.annotate(f"{d:.2f} Å", (1 / d, height), ha="center", va="bottom", fontsize="small")
    axes.set(
        xlabel="|K| = 1/d (1/Å)",
        ylabel="mean intensity (Å²)",
        xlim=(0, diffraction.kmax),
        ylim=(0, 1.1 * profile.intensity.max() or 1),
    )
    return figure
