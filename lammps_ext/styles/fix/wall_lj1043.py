"""fix wall/lj1043."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lammps_ext.styles.base import register
from lammps_ext.styles.fix.wall import PerFace, SoftWalls


@register("wall/lj1043")
@dataclass(frozen=True)
class WallLj1043(SoftWalls):
    """Flat walls with the 10-4-3 potential

    E = 2 pi epsilon (2/5 (sigma/r)^10 - (sigma/r)^4 - sqrt(2) sigma^3 / (3 (r + 0.61 sigma / sqrt(2))^3))

    r is the distance from the wall. E is shifted to zero at the cutoff.

    Parameters
    ----------
    faces
        The position of each wall, as in ``{"zlo": "EDGE", "zhi": 20}``: a distance, "EDGE" or "v_NAME".
    epsilon, sigma
        An energy and a distance. Each may be "v_NAME".
    cutoff
        A distance. It and the other parameters are one value for all faces, or a list with one for each.
    units
        Of the positions: "box" (default) or "lattice".
    pbc
        Whether a wall may stand across a periodic axis. Default False.
    """

    epsilon: PerFace
    sigma: PerFace
    cutoff: PerFace

    @staticmethod
    def energy(r: Any, epsilon: float, sigma: float, cutoff: float) -> Any:
        deeper_layers = np.sqrt(2) * sigma**3 / (3 * (r + 0.61 / np.sqrt(2) * sigma) ** 3)
        return 2 * np.pi * epsilon * (2 / 5 * (sigma / r) ** 10 - (sigma / r) ** 4 - deeper_layers)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({"zlo": -1.0, "zhi": "EDGE"}, [1.3, 0.8], 1.1, 2.5)]
