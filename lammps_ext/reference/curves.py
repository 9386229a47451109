"""Curves through points: steps, straight lines and cubic splines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.model.arrays import Floats, Ints

#: The influence of a spline's end at least halves from each point to the next, so it is below rounding after these.
_OVERLAP = 60


@dataclass(frozen=True, eq=False)
class Curve:
    """A polynomial on each interval of `x`. `powers` has the factors of 1, t, t^2, ... for t from 0 to 1.

    With a `period`, the curve repeats from `start` on. Without, the end intervals are continued.
    """

    x: Floats
    powers: Floats
    period: float = 0.0
    start: float = 0.0

    def _locate(self, at: Floats) -> tuple[Ints, Floats]:
        if self.period:
            at = self.start + (at - self.start) % self.period
        k = np.clip(np.searchsorted(self.x, at, "right") - 1, 0, len(self.x) - 2)
        return k, (at - self.x[k]) / (self.x[k + 1] - self.x[k])

    def __call__(self, at: Floats) -> Floats:
        k, t = self._locate(at)
        return np.asarray(np.polynomial.polynomial.polyval(t, self.powers[:, k], tensor=False))

    def negative_slope(self) -> Curve:
        return replace(self, powers=-np.polynomial.polynomial.polyder(self.powers) / np.diff(self.x))

    def slope(self, at: Floats) -> Floats:
        return -self.negative_slope()(at)


def steps(edges: Floats, y: Floats) -> Curve:
    """The value y[k] between the edges k and k + 1."""
    return Curve(edges, y[None, :])


def lines(x: Floats, y: Floats) -> Curve:
    return Curve(x, np.array([y[:-1], np.diff(y)]))


def spline(x: Floats, y: Floats, end_slopes: Sequence[float]) -> Curve:
    """The cubic spline that has these slopes at its two ends."""
    width, rise = np.diff(x), np.diff(y)
    # The curvature is continuous: w[k] s[k-1] + 2 (w[k-1] + w[k]) s[k] + w[k-1] s[k+1] = right[k], by elimination.
    right = 3 * (width[1:] * rise[:-1] / width[:-1] + width[:-1] * rise[1:] / width[1:])
    factors, slopes = [0.0], [float(end_slopes[0])]
    for before, after, value in zip(width[:-1].tolist(), width[1:].tolist(), right.tolist(), strict=True):
        pivot = 2 * (before + after) - after * factors[-1]
        factors.append(before / pivot)
        slopes.append((value - after * slopes[-1]) / pivot)
    slopes.append(float(end_slopes[1]))
    for k in range(len(x) - 2, 0, -1):
        slopes[k] -= factors[k] * slopes[k + 1]
    first, last = width * slopes[:-1], width * slopes[1:]
    return Curve(x, np.array([y[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]))


def periodic(x: Floats, y: Floats, period: float, cubic: bool) -> Curve:
    """A spline or straight lines through points that repeat."""
    turns, k = np.divmod(np.arange(-_OVERLAP, len(x) + _OVERLAP + 1), len(x))
    unrolled = x[k] + turns * period
    curve = spline(unrolled, y[k], (0, 0)) if cubic else lines(unrolled, y[k])
    return Curve(curve.x, curve.powers, period, float(x[0]))
