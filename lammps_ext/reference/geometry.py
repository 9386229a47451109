"""Internal coordinates and their gradients.

A term joins a first atom to others, and its *arms* are the vectors from the first atom to each of them. A
coordinate holds its value for every term, and its gradient with respect to each arm that it depends on.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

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
    of its gradient, and `clamped` counts the terms whose force is weakened as LAMMPS weakens it. `singular`
    counts the terms that are too near a singularity to be compared.
    """

    value: Floats
    gradients: dict[int, Floats]
    size: Floats | float
    leverage: Floats | float = 1.0
    blur: Floats | float = 0.0
    gradient_blur: Floats | float = 0.0
    clamped: int = 0
    singular: int = 0


def unit(vectors: Floats) -> Floats:
    """Each row at length 1. A row of zeros stays."""
    lengths = norms(vectors)[:, None]
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


def length(arms: list[Floats], end: int, start: int | None = None) -> Coordinate:
    """The length of one arm, or the distance between the ends of two."""
    vector = arms[end] if start is None else arms[end] - arms[start]
    r = norms(vector)
    direction = vector / np.where(r > 0, r, np.inf)[:, None]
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


def torsion(arms: list[Floats], as_lammps: bool = False) -> Coordinate:
    """The signed dihedral angle of i-j-k-l, given the arms from j.

    The gradient is that of Blondel and Karplus (1996).
    """
    f, g, h = arms[0], -arms[1], arms[2] - arms[1]
    a, b, span = np.cross(f, g), np.cross(h, g), norms(g)
    with np.errstate(invalid="ignore", divide="ignore"):
        phi = np.arctan2(dots(np.cross(b, a), g) / span, dots(a, b))
        first, last = np.nan_to_num(-a * (span / dots(a, a))[:, None]), np.nan_to_num(b * (span / dots(b, b))[:, None])
        third = (first * dots(f, g)[:, None] + last * dots(h, g)[:, None]) / span[:, None] ** 2 - last
        straightest = np.nan_to_num(np.minimum(norms(a) / norms(f), norms(b) / norms(h)) / span)
    exact = Coordinate(phi, {0: first, 1: third, 2: last}, 1.0, norms(first) + norms(third) + norms(last))
    if not as_lammps:
        return exact
    # LAMMPS starts from the cosine, which says little of a flat angle, and less the straighter three atoms are.
    rounding, sine = _COSINE_ROUNDING / np.maximum(straightest, SMALLEST_SINE) ** 2, np.abs(np.sin(phi))
    blur = rounding / np.maximum(sine, np.sqrt(rounding / 2))
    singular = int(np.count_nonzero(straightest**2 < SMALLEST_SINE))
    return replace(
        exact,
        blur=blur,
        gradient_blur=np.where(sine < 1e-5, 1, rounding / np.maximum(sine, SMALLEST_SINE) ** 2),
        singular=singular,
    )


def unsigned_torsion(arms: list[Floats], as_lammps: bool = False, clamps: bool = True) -> Coordinate:
    """The dihedral angle from 0 to pi. `as_lammps` follows the clamp of its sine, as for `angle`."""
    signed = torsion(arms, as_lammps)
    sine = np.sin(signed.value)
    weak = (np.abs(sine) < SMALLEST_SINE) & as_lammps & clamps
    factor = np.where(weak, sine / SMALLEST_SINE, np.sign(sine))[:, None]
    gradients = {arm: gradient * factor for arm, gradient in signed.gradients.items()}
    blur = np.where(weak, np.minimum(signed.gradient_blur, 1e-8), signed.gradient_blur)
    return replace(signed, value=np.abs(signed.value), gradients=gradients, gradient_blur=blur, clamped=int(weak.sum()))
