"""Making and saving figures, with no window and no global state."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from lammps_ext.io.text import PathLike, whole_file

DPI = 130


class ShownFigure(Figure):
    """A figure that a notebook shows even where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png", dpi=100)
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """A figure of so many inches."""
    return ShownFigure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: PathLike) -> None:
    """Write a figure, whole or not at all, in the format of the file's ending."""
    with whole_file(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower() or "png", dpi=DPI)
