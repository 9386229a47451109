"""Internal coordinates and their gradients.

A term joins a first atom to others, and its *arms* are the vectors from the first atom to each of them. A
coordinate holds its value for every term, and its gradient with respect to each arm that it depends on.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Floats, dots, norms

#: LAMMPS divides by the sine of an angle to get its force, and never by less than this.
SMALLEST_SINE = 0.001
#: The rounding of a cosine that is computed from two vectors.
_COSINE_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Coordinate:
    """A length or an angle of many terms.

    `size` is the coordinate's natural magnitude, and `leverage` that of its gradient. The rest is set where
    LAMMPS is less exact than the formula: `blur` bounds the error of its value, `gradient_blur` the relative error
    of its gradient, and `clamped` counts the terms whose force is weakened as LAMMPS weakens it.
    """

    value: Floats
    gradients: dict[int, Floats]
    size: Floats | float
    leverage: Floats | float = 1.0
    blur: Floats | float = 0.0
    gradient_blur: Floats | float = 0.0
    clamped: int = 0


def unit(vectors: Floats) -> Floats:
    """Each row at length 1. A row of zeros stays."""
    lengths = norms(vectors)[:, None]
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


def length(arms: list[Floats], end: int, start: int | None = None) -> Coordinate:
    """The length of one arm, or the distance between the ends of two."""
    vector = arms[end] if start is None else arms[end] - arms[start]
    r, direction = norms(vector), unit(vector)
    return Coordinate(r, {end: direction} if start is None else {end: direction, start: -direction}, r)


def angle(arms: list[Floats], as_lammps: bool = False, clamps: bool = True) -> Coordinate:
    """The angle between the first two arms. A straight angle has no direction to bend in, so no gradient.

    LAMMPS takes the arc cosine, which loses half its digits near 0 and 180 degrees. Styles that divide by the
    sine also clamp it. `as_lammps` follows the clamp and bounds the loss.
    """
    a, b = arms[:2]
    normal = np.cross(a, b)
    theta = np.arctan2(norms(normal), dots(a, b))
    axis = unit(normal)
    with np.errstate(invalid="ignore", divide="ignore"):
        gradients = {0: np.cross(a, axis) / dots(a, a)[:, None], 1: np.cross(axis, b) / dots(b, b)[:, None]}
        leverage = 1 / norms(a) + 1 / norms(b)
    if not as_lammps:
        return Coordinate(theta, gradients, 1.0, leverage)
    sine = np.sin(theta)
    divisor = np.maximum(sine, SMALLEST_SINE)
    weak = (sine < SMALLEST_SINE) & clamps
    if weak.any():
        gradients = {arm: gradient * (sine / divisor)[:, None] for arm, gradient in gradients.items()}
    blur = _COSINE_ROUNDING / np.maximum(sine, np.sqrt(_COSINE_ROUNDING / 2))
    return Coordinate(theta, gradients, 1.0, leverage, blur, _COSINE_ROUNDING / divisor**2, int(np.count_nonzero(weak)))
