"""Coordinates that measure how far four atoms are from lying in one plane."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.model.arrays import Floats, dots, norms
from lammps_ext.reference.geometry import SMALLEST_SINE, Coordinate, unit

#: For each of three arms in turn: the two that span the plane, and then that arm.
EACH_AXIS = ((0, 1, 2), (2, 0, 1), (1, 2, 0))
#: The rounding of a cosine that is computed from three vectors.
_ROUNDING = 8 * np.finfo(float).eps


def _along_normal(a: Floats, b: Floats, vector: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The part of a vector along a x b, its gradients with respect to a and to b, and the unit normal."""
    cross = np.cross(a, b)
    normal = unit(cross)
    part = dots(normal, vector)
    with np.errstate(invalid="ignore", divide="ignore"):
        in_plane = (vector - part[:, None] * normal) / norms(cross)[:, None]
    return part, np.cross(b, in_plane), np.cross(in_plane, a), normal


def _spans_no_plane(a: Floats, b: Floats) -> int:
    return int(np.count_nonzero(norms(np.cross(unit(a), unit(b))) < SMALLEST_SINE))


def height(arms: list[Floats]) -> Coordinate:
    """How far the first atom is above the plane of the other three, seen from where those run anticlockwise."""
    a, b = arms[1] - arms[0], arms[2] - arms[0]
    d, by_a, by_b, normal = _along_normal(a, b, -arms[0])
    gradients = {0: -normal - by_a - by_b, 1: by_a, 2: by_b}
    return Coordinate(d, gradients, norms(arms[0]), 1 + norms(by_a) + norms(by_b), singular=_spans_no_plane(a, b))


def wilson_angle(arms: list[Floats], order: tuple[int, int, int], as_lammps: bool = False) -> Coordinate:
    """The angle, from 0 to pi / 2, between the last arm in `order` and the plane of the other two.

    LAMMPS goes by the cosine, which loses half the digits of a small angle. `as_lammps` bounds that loss.
    """
    a, b, axis = (arms[k] for k in order)
    direction = unit(axis)
    sine, by_a, by_b, normal = _along_normal(a, b, direction)
    cosine = norms(np.cross(normal, direction))
    with np.errstate(invalid="ignore", divide="ignore"):
        by_axis = (normal - sine[:, None] * direction) / norms(axis)[:, None]
        factor = np.divide(np.sign(sine), cosine, out=np.zeros_like(sine), where=cosine > 0)[:, None]
        gradients = {k: factor * gradient for k, gradient in zip(order, (by_a, by_b, by_axis), strict=True)}
        leverage = (1 / norms(a) + 1 / norms(b)) / norms(np.cross(unit(a), unit(b))) + 1 / norms(axis)
    omega = np.arctan2(np.abs(sine), cosine)
    if not as_lammps:
        return Coordinate(omega, gradients, 1.0, leverage)
    blur = _ROUNDING / np.maximum(np.abs(sine), np.sqrt(_ROUNDING / 2))
    singular = _spans_no_plane(a, b) + int(np.count_nonzero(cosine < SMALLEST_SINE))
    lost = np.where(sine**2 < 2 * _ROUNDING, 1.0, 0.0)  # the cosine rounds to 1, which leaves no direction
    return Coordinate(omega, gradients, 1.0, leverage, blur, lost, singular=singular)


def umbrella_angle(arms: list[Floats], order: tuple[int, int, int], as_lammps: bool = False) -> Coordinate:
    """The same from 0 to pi: it is obtuse where the arm leans towards the bisector of the other two."""
    omega = wilson_angle(arms, order, as_lammps)
    a, b, axis = (unit(arms[k]) for k in order)
    lean = dots(axis, a + b)
    sign = np.where(lean > 0, -1.0, 1.0)[:, None]
    return replace(
        omega,
        value=np.where(lean > 0, np.pi - omega.value, omega.value),
        gradients={k: sign * gradient for k, gradient in omega.gradients.items()},
        singular=omega.singular + int(np.count_nonzero(np.abs(lean) < _ROUNDING)),
    )
