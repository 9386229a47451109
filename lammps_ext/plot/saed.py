"""A diffraction pattern as a detector shows it, and its radial profile."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Arc
from matplotlib.patheffects import withStroke

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.indexing import HEXAGONAL, LatticeLike, UnitCell
from lammps_ext.model.pattern import Pattern, Ring
from lammps_ext.plot.figures import new_figure
from lammps_ext.plot.labels import hkl_label, place_labels

_PIXELS = 601
#: The width of a sharp spot, in pixels.
_SPOT = 2.2
_DECADES = 4.0
#: The direct beam is overexposed if nothing else has this share of its intensity.
_FAINT = 0.02
_MOST_SPOT_LABELS, _MOST_RING_LABELS = 40, 8
_INK = "#ffd866"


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


def _thinnest(pattern: Pattern) -> tuple[float, ...]:
    """The normal of a slice whose zone is not known, as in LAMMPS's VTK files, or z for a sphere."""
    spreads, directions = np.linalg.eigh(np.cov(pattern.k.T, bias=True))
    normal = directions[:, 0] * np.sign(directions[np.abs(directions[:, 0]).argmax(), 0])
    return tuple(np.round(normal, 3) * 0.999) if spreads[0] < 0.2 * spreads[2] else (0.0, 0.0, 1.0)


def _slice(pattern: Pattern) -> Pattern:
    """The nodes that the picture shows, with the direction from which they are seen as their zone."""
    if pattern.zone:
        return pattern
    zone = _thinnest(pattern)
    shown = pattern.indices[:, 2] == 0 if zone[2] == 1 else slice(None)
    return replace(
        pattern, indices=pattern.indices[shown], intensity=pattern.intensity[shown], zone=zone, amplitude=None
    )


def _image(pattern: Pattern, across: Floats, edge: float, floor: float) -> Floats:
    """The intensity in each pixel. It is interpolated between the nodes, never summed, so the mesh does not scale it.

    A reflection that is too narrow to see becomes a round spot of that node's height.
    """
    from scipy.ndimage import gaussian_filter

    pixel = 2 * edge / _PIXELS
    places = (pattern.k @ across[::-1].T + edge) / pixel - 0.5
    rows, columns = np.clip(np.rint(places).astype(int), 0, _PIXELS - 1).T
    sharp = pattern.nodes.sharp(floor)
    diffuse = pattern.intensity.copy()
    diffuse[sharp] = 0
    brightest, filled = np.zeros((2, _PIXELS, _PIXELS))
    np.maximum.at(brightest, (rows, columns), diffuse)
    filled[rows, columns] = 1
    share = 0.4 if len(pattern.spots.rows) else 0.7  # speckle can bear more smoothing than spots
    blur = float(np.clip(share * pattern.nodes.spacing / pixel, 0.5, 20))
    weights = gaussian_filter(filled, blur, mode="constant")
    image = gaussian_filter(brightest, blur, mode="constant") / np.maximum(weights, 0.05 * weights.max())
    reach = int(7 * _SPOT)
    maxima = np.append(pattern.spots.rows, pattern.intensity.argmax())
    narrow = maxima[pattern.nodes.widths(maxima) < 2 * _SPOT * pixel]
    for node in np.union1d(sharp, narrow):
        window = [np.arange(max(at - reach, 0), min(at + reach + 1, _PIXELS)) for at in (rows[node], columns[node])]
        down, along = (np.exp(-0.5 * ((line - at) / _SPOT) ** 2) for line, at in zip(window, places[node], strict=True))
        spot = np.ix_(*window)
        image[spot] = np.maximum(image[spot], pattern.intensity[node] * np.outer(down, along))
    return np.asarray(image)


def _exposure(pattern: Pattern) -> tuple[float, float]:
    """The intensities that are black and white: the strongest node is white, unless it would leave all else dark."""
    top = float(pattern.intensity.max())
    scattered = pattern.intensity[pattern.nodes.lengths > pattern.beam_radius]
    if 1e-12 * top < scattered.max(initial=0) < _FAINT * top:
        top = float(scattered.max())
    haze = float(np.quantile(scattered, 0.25)) if len(scattered) else 0.0
    return float(np.clip(haze, top * 10**-_DECADES, top / 30)), top


def _ring_name(ring: Ring, cell: UnitCell | None) -> str:
    return "/".join(hkl_label(family, cell is not None and cell.kind in HEXAGONAL) for family in ring.families)


def _label_pattern(axes: Axes, whole: Pattern, shown: Pattern, cell: UnitCell | None, across: Floats) -> None:
    """The indices of a single crystal's spots, or else an arc and a name for each ring."""
    ink: dict[str, Any] = {
        "color": _INK,
        "fontsize": 8,
        "path_effects": [withStroke(linewidth=1.8, foreground="black")],
    }
    peaks = sorted((peak for peak in shown.peaks(lattice=cell) if peak.hkl), key=lambda peak: -peak.d)
    if cell and peaks:
        if len(peaks) > _MOST_SPOT_LABELS:  # whole rings only
            peaks = [peak for peak in peaks if peak.d > 1.02 * peaks[_MOST_SPOT_LABELS].d]
        texts = [hkl_label(peak.hkl or (), cell.kind in HEXAGONAL) for peak in peaks]
        place_labels(axes, [tuple(across @ peak.k) for peak in peaks], texts, gap=4 if shown.sharp else 8, **ink)
    elif cell or not shown.is_net:
        rings = whole.rings(cell)[:_MOST_RING_LABELS]
        points = []
        for ring, angle in zip(rings, np.radians(np.resize([110, 70], len(rings))), strict=True):
            axes.add_patch(
                Arc((0, 0), 2 / ring.d, 2 / ring.d, theta1=50, theta2=130, color=_INK, lw=0.6, ls=(0, (4, 3)))
            )
            points.append((np.cos(angle) / ring.d, np.sin(angle) / ring.d))
        texts = [_ring_name(ring, cell) or f"{ring.d:.2f} Å" for ring in rings]
        plate = {"boxstyle": "round,pad=0.15", "facecolor": "black", "edgecolor": "none", "alpha": 0.8}
        place_labels(axes, points, texts, gap=0, va="center", bbox=plate, **ink)
    if cell and len(shown.spots.rows):
        axes.text(0.02, 0.02, str(cell), transform=axes.transAxes, **ink)


def draw_pattern(
    axes: Axes,
    pattern: Pattern,
    decades: float | None = None,
    title: str = "",
    lattice: LatticeLike | None = None,
    labels: bool = True,
) -> None:
    """Draw the view down the zone axis into Matplotlib axes. The arguments are those of `pattern`."""
    if not len(pattern) or not pattern.intensity.max() > 0:
        raise InputError("the pattern has no nodes to draw: raise kmax or dr_ewald")
    if decades is not None and not 0 < decades <= 30:
        raise InputError(f"decades must be above 0 and at most 30, not {decades}")
    shown = _slice(pattern)
    zone = np.array(shown.zone)
    across, edge = _detector_axes(zone), pattern.kmax * 1.02
    black, white = _exposure(shown)
    if decades is not None:
        black = white * 10**-decades
    drawn = axes.imshow(
        np.maximum(_image(shown, across, edge, black), black),
        origin="lower",
        extent=(-edge, edge, -edge, edge),
        cmap="gray",
        norm=LogNorm(black, white, clip=True),
    )
    names = [f"K along {_direction(axis)} (1/Å)" for axis in across]
    axes.set(xlabel=names[0], ylabel=names[1], title=title or f"Zone axis {_direction(zone)}")
    overexposed = white < shown.intensity.max()
    axes.figure.colorbar(drawn, ax=axes, shrink=0.8, label="intensity (Å²)", extend="max" if overexposed else "neither")
    if labels:
        _label_pattern(axes, pattern, shown, pattern.cell(lattice), across)


def pattern(
    diffraction: Pattern,
    decades: float | None = None,
    title: str = "",
    lattice: LatticeLike | None = None,
    labels: bool = True,
) -> Figure:
    """The detector's view down the zone axis. Of a whole sphere, the plane through K = 0 across z is shown.

    The scale is logarithmic over so many `decades`: by default four, or down to the diffuse background. Spots or
    rings get their indices if the `lattice` is given, as in "fcc 3.52", or recognised, unless `labels` is off.
    """
    figure = new_figure(6.6, 5.6)
    draw_pattern(figure.subplots(), diffraction, decades, title, lattice, labels)
    return figure


def radial_profile(diffraction: Pattern, bins: int = 200, lattice: LatticeLike | None = None) -> Figure:
    """The intensity against |K|, scaled to the rings. The strongest have their spacings, and indices where known."""
    figure, cell = new_figure(7, 4), diffraction.cell(lattice)
    axes = figure.subplots()
    k, intensity, _ = diffraction.radial_profile(bins, diffraction.resolution)
    beyond = k >= diffraction.beam_radius
    top = float(intensity[beyond].max(initial=0))
    axes.plot(k[beyond], intensity[beyond], linewidth=1.2)
    axes.fill_between(k[beyond], intensity[beyond], alpha=0.15, linewidth=0)
    if not beyond.all():
        beam = slice(int(beyond.argmax()) + 1)
        axes.plot(k[beam], intensity[beam], color="0.65", linewidth=0.8, label="direct beam")
    if len(axes.lines) > 1 or (cell and len(diffraction.spots.rows)):
        name = str(cell) if cell and len(diffraction.spots.rows) else None
        axes.legend(handles=axes.lines[1:], title=name, frameon=False, loc="upper right", fontsize="small")
    axes.set(
        xlabel="|K| = 1/d (1/Å)", ylabel="mean intensity (Å²)", xlim=(0, diffraction.kmax), ylim=(0, 1.22 * top or 1)
    )
    reach = diffraction.kmax / bins + diffraction.resolution
    rings = [(intensity[np.abs(k - 1 / ring.d) <= reach].max(initial=0), ring) for ring in diffraction.rings(cell)]
    rings = sorted(rings, key=lambda entry: -entry[0])[:_MOST_RING_LABELS]
    texts = [f"{_ring_name(ring, cell)}\n{ring.d:.2f} Å".strip() for _, ring in rings]
    place_labels(axes, [(1 / ring.d, height) for height, ring in rings], texts)
    return figure
