"""fix wall/morse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lammps_ext.styles.base import register
from lammps_ext.styles.fix.wall import PerFace, SoftWalls


@register("wall/morse")
@dataclass(frozen=True)
class WallMorse(SoftWalls):
    """Flat walls, E = d0 (exp(-2 alpha (r - r0)) - 2 exp(-alpha (r - r0)))

    r is the distance from the wall. E is shifted to zero at the cutoff.

    Parameters
    ----------
    faces
        The position of each wall, as in ``{"zlo": "EDGE", "zhi": 20}``: a distance, "EDGE" or "v_NAME".
    d0, alpha, r0
        An energy, an inverse distance and a distance. Each may be "v_NAME".
    cutoff
        A distance. It and the other parameters are one value for all faces, or a list with one for each.
    units
        Of the positions: "box" (default) or "lattice".
    pbc
        Whether a wall may stand across a periodic axis. Default False.
    """

    parameters = ("d0", "alpha", "r0", "cutoff")

    d0: PerFace
    alpha: PerFace
    r0: PerFace
    cutoff: PerFace

    @staticmethod
    def energy(r: Any, d0: float, alpha: float, r0: float, cutoff: float) -> Any:
        return d0 * (np.exp(-2 * alpha * (r - r0)) - 2 * np.exp(-alpha * (r - r0)))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({"zlo": -1.0, "zhi": "EDGE"}, [1.3, 0.8], 1.7, 1.1, 2.5)]
