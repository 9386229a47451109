"""Labels that never print over each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

#: The least room around a label, in points.
_PADDING = 1.5
#: Where a label is tried: so many of its own widths to the right, and so many of its heights further up.
_PLACES = [(0.0, 0), (0.35, 0), (-0.35, 0)] + [
    (right, up) for up in (0.5, 1, 1.5, 2, 3, 4) for right in (0.0, 0.7, -0.7, 1.3, -1.3)
]


def hkl_label(hkl: Sequence[int], hexagonal: bool = False) -> str:
    """Indices as they are printed, with a bar over a negative one. `hexagonal` adds the index i = -(h + k)."""
    indices = [hkl[0], hkl[1], -hkl[0] - hkl[1], hkl[2]] if hexagonal else hkl
    gap = r"\," if max(map(abs, indices)) > 9 else ""
    return "$" + gap.join(rf"\bar{{{-index}}}" if index < 0 else str(index) for index in indices) + "$"


def place_labels(
    axes: Axes, points: Sequence[tuple[float, float]], texts: Sequence[str], gap: float = 3.0, **style: Any
) -> list[Annotation]:
    """Write each text `gap` points above its point, or as near as there is room. Give the most important first.

    A label stays inside the axes and clear of other labels, of the labelled points and of the lines drawn so far.
    One that had to move up gets a leader, and one that finds no room is hidden. The places are chosen whenever the
    figure is drawn, so they suit any size and layout. `style` goes to Matplotlib's `annotate`.
    """
    style = {"fontsize": "small", "ha": "center", "va": "bottom", "in_layout": False, **style}
    leader = {"arrowstyle": "-", "linewidth": 0.5, "color": "0.55", "shrinkA": 0, "shrinkB": gap, "relpos": (0.5, 0)}
    labels = [
        axes.annotate(text, point, (0, gap), textcoords="offset points", arrowprops=leader, **style)
        for point, text in zip(points, texts, strict=True)
    ]
    axes.add_artist(_Placer(axes, labels, gap))
    return labels


class _Placer(Artist):
    """Draws nothing, but moves the labels just before they are drawn."""

    def __init__(self, axes: Axes, labels: list[Annotation], gap: float) -> None:
        super().__init__()
        self.frame, self.labels, self.gap, self.lines = axes, labels, gap, list(axes.lines)
        self.set(zorder=-1, in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        point = float(np.asarray(renderer.points_to_pixels(1.0)))
        anchors = self.frame.transData.transform(np.reshape([label.xy for label in self.labels], (-1, 2)))
        curves = [line.get_transform().transform_path(line.get_path()) for line in self.lines]
        taken: list[Bbox] = []
        for number, (label, (x, y)) in enumerate(zip(self.labels, anchors, strict=True)):
            assert label.arrow_patch is not None
            label.set_visible(True)
            label.xyann = (0, self.gap)
            label.update_positions(renderer)
            home = super(Annotation, label).get_window_extent(renderer).padded(_PADDING * point)
            for right, up in _PLACES:
                box = home.translated(right * home.width, up * home.height)
                leader = Path([(x, y + self.gap * point), ((box.x0 + box.x1) / 2, box.y0)])
                # Without a leader, a label that moved aside must not seem to name the point under it.
                claimed = Bbox.from_extents(box.x0, box.y0 - box.height, *box.max) if right and not up else box
                if (
                    self.frame.bbox.contains(*box.min)
                    and self.frame.bbox.contains(*box.max)
                    and not box.count_overlaps(taken)
                    and not claimed.count_contains(np.delete(anchors, number, axis=0))
                    and not any(curve.intersects_bbox(box, filled=False) for curve in curves)
                    and not any(leader.intersects_bbox(other, filled=False) for other in taken)
                    and not (up and any(leader.intersects_path(curve, filled=False) for curve in curves))
                ):
                    label.xyann = (right * home.width / point, self.gap + up * home.height / point)
                    label.arrow_patch.set_visible(up > 0)
                    taken.append(box)
                    curves.append(leader)
                    break
            else:
                label.set_visible(False)
