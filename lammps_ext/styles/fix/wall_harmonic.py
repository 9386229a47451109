"""fix wall/harmonic."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from lammps_ext.styles.base import register
from lammps_ext.styles.fix.wall import PerFace, SoftWalls


@register("wall/harmonic")
@dataclass(frozen=True)
class WallHarmonic(SoftWalls):
    """Flat walls that only repel, E = epsilon (r - cutoff)^2

    r is the distance from the wall.

    Parameters
    ----------
    faces
        The position of each wall, as in ``{"zlo": "EDGE", "zhi": 20}``: a distance, "EDGE" or "v_NAME".
    epsilon
        In energy per distance squared, or "v_NAME".
    sigma
        LAMMPS ignores it. Default 0.
    cutoff
        A distance. It and the other parameters are one value for all faces, or a list with one for each.
    units
        Of the positions: "box" (default) or "lattice".
    pbc
        Whether a wall may stand across a periodic axis. Default False.
    """

    epsilon: PerFace
    cutoff: PerFace
    sigma: PerFace = 0.0

    @staticmethod
    def energy(r: Any, epsilon: float, sigma: float, cutoff: float) -> Any:
        return epsilon * (r - cutoff) ** 2

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls({"zlo": -1.0, "zhi": "EDGE"}, [13.0, 8.0], 2.5)]
