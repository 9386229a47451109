"""The knots of the splines P, pi and T in the bond order of REBO and AIREBO.

P is from table 8 of Brenner et al. (2002), with the knots that Stuart et al. (2000) changed. The knots of pi
and T are those of the splines in CH.airebo, which holds them only as rounded polynomials. They are half of
Brenner's, since Stuart's bond order does not halve them. Each array has the values, then the slopes along each axis.
"""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.io.rebo import ReboFile
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.rebo_functions import hermite

#: By the numbers of other carbon and hydrogen neighbours.
_P_CC = {
    (0, 2): 0.007860700254745,
    (0, 3): 0.016125364564267,
    (1, 1): 0.003026697473481,
    (1, 2): 0.006326248241119,
    (2, 1): 0.003179530830731,
}
_P_CC_STUART = {(0, 2): -0.0005, (0, 3): 0.0161253646, (1, 1): -0.01096, (2, 0): -0.027603}
_P_CH = {
    (0, 1): 0.2093367328250380,
    (0, 2): -0.064449615432525,
    (0, 3): -0.303927546346162,
    (1, 0): 0.01,
    (1, 1): -0.1251234006287090,
    (1, 2): -0.298905245783,
    (2, 0): -0.1220421462782555,
    (2, 1): -0.3005291724067579,
    (3, 0): -0.307584705066,
}
#: How far the rounding of a file's coefficients can move a spline.
_FILE_ROUNDING = 1e-6


def _bicubic(values: dict[tuple[int, int], float]) -> Floats:
    knots = np.zeros((3, 5, 5))
    for (carbons, hydrogens), value in values.items():
        knots[0, carbons, hydrogens] = value
    return knots


def _tricubic(
    values: dict[tuple[int, int], list[float]],
    by_first: dict[tuple[int, int], list[float]] | None = None,
    by_conjugation: dict[tuple[int, int], list[float]] | None = None,
) -> Floats:
    """Knots that are symmetric in the two coordinations, and the same for four as for three.

    Each list is for a conjugation of 1, 2 and so on, and its last entry holds up to 9.
    """
    knots = np.zeros((4, 5, 5, 10))
    for kind, mirrored, table in ((0, 0, values), (1, 2, by_first), (3, 3, by_conjugation)):
        for (i, j), row in (table or {}).items():
            knots[kind, i, j, 1:] = knots[mirrored, j, i, 1:] = row + row[-1:] * (9 - len(row))
    knots[0, 4] = knots[0, 3]
    knots[0, :, 4] = knots[0, :, 3]
    return knots


_RADICAL = 0.0049586079
_PI_AND_T = {
    "piCC": _tricubic(
        {
            (0, 0): [0, 0, _RADICAL],
            (0, 1): [0.021693495, _RADICAL],
            (0, 2): [0.02469883185, -0.0059713345, _RADICAL],
            (0, 3): [-0.0598994675, -0.0598994675, _RADICAL],
            (1, 1): [0.0525, -0.00208875, -0.0080428],
            (1, 2): [0.0048247849, 0.015, -0.01, -0.0116889387, -0.0133778774, -0.015066816],
            (1, 3): [0, -0.062418376],
            (2, 2): [0.047224785, 0.011, *(0.0033088225 * n for n in range(6, -1, -1))],
            (2, 3): [-0.0223546915],
        },
        {(1, 3): [0, 0.0187723882, 0], (2, 1): [-0.02625, 0, 0, 0, -0.027188], (2, 3): [0, 0.031209]},
        {
            (1, 1): [0, -0.0302715, 0],
            (1, 2): [0, 0, 0, -0.010022, -0.010022, 0],
            (2, 2): [0] * 3 + [-0.003309] * 5 + [0],
        },
    ),
    "piCH": _tricubic(
        {
            (0, 2): [0, 0, 0, 0, -0.0045238937581],
            (1, 1): [-0.05, -0.05, -0.3, -0.05],
            (1, 2): [0, -0.25, -0.25, 0],
            (1, 3): [-0.1, -0.125, -0.125, -0.1],
        }
    ),
    "piHH": _tricubic({(1, 1): [0.124915958, 0]}),
    "Tij": _tricubic({(2, 2): [-0.03514, -0.004048]}),
}


def _mismatch(patches: Floats, knots: Floats) -> float:
    """How far a file's patches are from the spline through some knots, at one point inside each cell."""
    axes = patches.ndim // 2
    points = np.indices(patches.shape[:axes]).reshape(axes, -1) + np.array([[0.6], [0.7], [0.8]])[:axes]
    values = patches.reshape(-1, *[4] * axes)
    for x in points:
        values = np.einsum("np...,np->n...", values, x[:, None] ** np.arange(4))
    return float(np.abs(values - hermite(knots, *points)).max())


def published_knots(file: ReboFile, brenner: bool) -> dict[str, Floats]:
    """The knots of each spline: Stuart's, or with `brenner` those of REBO. The file must have Stuart's."""
    stuart = {"pCC": _bicubic(_P_CC | _P_CC_STUART), "pCH": _bicubic(_P_CH)} | _PI_AND_T
    for name, patches in file.patches.items():
        if _mismatch(patches, stuart[name]) > _FILE_ROUNDING:
            raise NotModelledError(
                f"the file's spline {name} is not the published one, which is the only one that is modelled. "
                "LAMMPS 22 Jul 2025 ignores this part of the file"
            )
    return stuart | {"pCC": _bicubic(_P_CC)} if brenner else stuart
