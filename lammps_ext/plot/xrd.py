"""An X-ray powder pattern against 2 theta."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lammps_ext.model.indexing import HEXAGONAL, LatticeLike, unit_cell
from lammps_ext.model.powder import Powder, PowderPeak
from lammps_ext.model.xrd_pattern import XrdPattern
from lammps_ext.plot.figures import new_figure
from lammps_ext.plot.labels import hkl_label, place_labels

#: The most labels with indices, and with spacings.
_MOST_INDEXED, _MOST_SPACINGS = 30, 8


def _label(peak: PowderPeak, hexagonal: bool) -> str:
    return "/".join(hkl_label(hkl, hexagonal) for hkl in peak.hkl) or f"{peak.d:.2f} Å"


def draw_powder(axes: Axes, pattern: Powder | XrdPattern, lattice: LatticeLike | None = None, title: str = "") -> None:
    """Draw `powder` into Matplotlib axes."""
    curve = pattern.powder() if isinstance(pattern, XrdPattern) else pattern
    cell = curve.lattice() if lattice is None else unit_cell(lattice)
    peaks = sorted(curve.peaks(lattice=cell), key=lambda peak: -peak.height)
    peaks = peaks[: _MOST_INDEXED if cell else _MOST_SPACINGS]
    # A particle's own shape scatters far more at small angles than its lattice does anywhere.
    top = min(float(curve.intensity.max()), 3 * peaks[0].height if peaks else float("inf"))
    scale = 100 / (peaks[0].height if peaks else max(top, 1e-6))
    axes.plot(curve.two_theta, scale * curve.intensity, linewidth=1)
    axes.set(
        xlabel="2θ (degrees)",
        ylabel="relative intensity",
        xlim=(curve.two_theta[0] - curve.step / 2, curve.two_theta[-1] + curve.step / 2),
        ylim=(0, 1.14 * max(scale * top, 100)),
    )
    axes.set_title(title, loc="left")
    axes.set_title(f"{f'{cell};  ' if cell else ''}λ = {curve.wavelength:g} Å", loc="right", fontsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    hexagonal = cell is not None and cell.kind in HEXAGONAL
    points = [(peak.two_theta, scale * peak.height) for peak in peaks]
    place_labels(axes, points, [_label(peak, hexagonal) for peak in peaks])


def powder(pattern: Powder | XrdPattern, lattice: LatticeLike | None = None, title: str = "") -> Figure:
    """The intensity against 2 theta, with the highest peak at 100.

    Peaks get their indices in `lattice`, such as "fcc 3.52", or in a lattice that is recognised, or else their spacing.
    """
    figure = new_figure(8, 4)
    draw_powder(figure.subplots(), pattern, lattice, title)
    return figure
