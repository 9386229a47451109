"""The mean square displacement and the velocity autocorrelation over a trajectory."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.styles.base import real

_FEWEST_FRAMES = 3


@dataclass(frozen=True, eq=False)
class Series:
    """A row for each frame. `times` count from the first, and `components` has the columns x, y and z."""

    steps: Ints
    times: Floats
    components: Floats
    dimension: int
    units: str | None

    @property
    def total(self) -> Floats:
        """The sum of the components."""
        return np.asarray(self.components.sum(axis=1))


@dataclass(frozen=True, eq=False)
class VacfSeries(Series):
    """The velocity autocorrelation, in velocity² of the unit system `units`, at each of `steps` and `times`."""


@dataclass(frozen=True, eq=False)
class Diffusion:
    """The line MSD = 2 d D t + `intercept` in d dimensions, fitted to `frames` frames from `start` to `stop`.

    Attributes
    ----------
    coefficient
        D, in length²/time of the unit system `units`.
    by_axis
        D from each axis alone. In an isotropic system, their spread shows the statistical error. The residuals of the
        fit do not, since the points of an MSD are correlated.
    exponent
        The slope of log MSD against log t in that range. It is near 1 for diffusion, 2 for free flight or drift, and 0
        for a solid.
    """

    coefficient: float
    by_axis: Floats
    intercept: float
    exponent: float
    start: float
    stop: float
    frames: int
    units: str | None


@dataclass(frozen=True, eq=False)
class MsdSeries(Series):
    """The mean square displacement, in length² of the unit system `units`, at each of `steps` and `times`.

    `longest_move` is None if the frames had image flags. If they were unwrapped here, it is the longest move of an atom
    from one frame to the next, in box edges.
    """

    longest_move: float | None = None

    def diffusion(self, start: float, stop: float) -> Diffusion:
        """The diffusion coefficient from a least-squares line through the frames with `start` <= time <= `stop`.

        Both are in time units. Leave out the first times, in which atoms fly freely.
        """
        start = real("start", start, 0)
        stop = real("stop", stop, start, strict=True)
        slack = 1e-12 * self.times[-1]  # a time is a rounded product
        if stop > self.times[-1] + slack:
            raise InputError(f"the fit would stop at the time {stop:g}, but the frames end at {self.times[-1]:g}")
        inside = (self.times >= start - slack) & (self.times <= stop + slack)
        times, components = self.times[inside], self.components[inside, : self.dimension]
        if len(times) < _FEWEST_FRAMES:
            raise InputError(f"a fit needs {_FEWEST_FRAMES} frames, and {len(times)} are from {start:g} to {stop:g}")
        slopes, intercepts = np.polyfit(times, components, 1)
        total = components.sum(axis=1)
        has_log = (times > 0) & (total > 0)
        exponent = np.polyfit(np.log(times[has_log]), np.log(total[has_log]), 1)[0] if has_log.sum() > 1 else math.nan
        return Diffusion(
            coefficient=float(slopes.mean() / 2),
            by_axis=slopes / 2,
            intercept=float(intercepts.sum()),
            exponent=float(exponent),
            start=float(times[0]),
            stop=float(times[-1]),
            frames=len(times),
            units=self.units,
        )
