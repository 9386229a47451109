"""fix wall/lj93."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from lammps_ext.styles.base import register
from lammps_ext.styles.fix.wall import PerFace, SoftWalls


@register("wall/lj93")
@dataclass(frozen=True)
class WallLj93(SoftWalls):
    """Flat walls, E = epsilon (2/15 (sigma/r)^9 - (sigma/r)^3)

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
        return epsilon * (2 / 15 * (sigma / r) ** 9 - (sigma / r) ** 3)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({"zlo": -1.0, "zhi": "EDGE"}, [1.3, 0.8], 1.1, 2.5)]
