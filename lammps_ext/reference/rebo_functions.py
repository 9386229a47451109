"""The switches and splines of REBO, and two operations on rows, all of which autograd can differentiate."""

from __future__ import annotations

import itertools
from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, primitive
from autograd.tracer import getval

from lammps_ext.io.rebo import Quintics
from lammps_ext.model.arrays import Floats, Ints

#: An array, or autograd's stand-in for one. Vectors have the shape (3, n).
Traced = Any


def value_of(x: Traced) -> Floats:
    """The plain numbers, for decisions that have no derivative."""
    return np.asarray(getval(x))


def _take(x: Floats, rows: Ints) -> Floats:
    return x.take(rows, axis=-1)


def _sum_by(x: Floats, rows: Ints, count: int) -> Floats:
    if x.ndim > 1:
        return np.array([_sum_by(component, rows, count) for component in x])
    return np.bincount(rows, x, count).astype(float, copy=False)


#: `take(x, rows)` picks along the last axis, and `sum_by(x, rows, count)` adds into `count` rows. Each is the
#: transpose of the other.
take, sum_by = primitive(_take), primitive(_sum_by)
defvjp(take, lambda _, x, rows: lambda slope: _sum_by(slope, rows, x.shape[-1]))
defvjp(sum_by, lambda _, x, rows, count: lambda slope: _take(slope, rows))


def dot(a: Traced, b: Traced) -> Traced:
    return anp.sum(a * b, axis=0)


def length(vectors: Traced) -> Traced:
    return anp.sqrt(dot(vectors, vectors))


def cosine_switch(x: Traced, start: Floats | float, end: Floats | float) -> Traced:
    """Stuart's S': 1 up to `start`, then half a cosine, and 0 from `end` on."""
    return (1 + anp.cos(np.pi * anp.clip((x - start) / (end - start), 0, 1))) / 2


def cubic_switch(x: Traced, start: Floats | float, end: Floats | float) -> Traced:
    """Stuart's S: 1 up to `start`, then a cubic, and 0 from `end` on. It also takes a complex step."""
    t = (x - start) / (end - start)
    place = value_of(t).real
    return (place <= 0) + ((place > 0) & (place < 1)) * (1 - t * t * (3 - 2 * t))


def quintic(spline: Quintics, x: Traced) -> Traced:
    """A piecewise polynomial."""
    pieces = np.searchsorted(spline.edges[1:-1], value_of(x))
    total = 0.0
    for coefficient in spline.coefficients.T[::-1]:
        total = total * x + coefficient[pieces]
    return total


def hermite(knots: Floats, *arguments: Traced) -> Traced:
    """The bicubic or tricubic spline through knots at whole numbers, which is constant beyond the last.

    `knots[0]` has the values, and `knots[1 + a]` the slopes along argument a. Mixed derivatives are zero at a knot.
    """
    cells, for_value, for_slope = [], [], []
    for x, count in zip(arguments, knots.shape[1:], strict=True):
        inside = anp.clip(x, 0, count - 1)
        cells.append(np.minimum(value_of(inside).astype(int), count - 2))
        t = inside - cells[-1]
        rise = t * t * (3 - 2 * t)
        for_value.append((1 - rise, rise))
        for_slope.append((t * (1 - t) * (1 - t), t * t * (t - 1)))
    total = np.zeros(len(cells[0]))
    for corner, kind in itertools.product(itertools.product((0, 1), repeat=len(cells)), range(len(knots))):
        term = knots[kind][tuple(cell + side for cell, side in zip(cells, corner, strict=True))]
        if term.any():
            for axis, side in enumerate(corner):
                term = term * (for_slope if kind == 1 + axis else for_value)[axis][side]
            total = total + term
    return total
