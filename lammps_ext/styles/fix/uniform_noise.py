"""Testing that numbers are independent and uniform between -1 and 1, by bounds that hold for any size of sample."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.styles.view import Expected

#: The most that the chance of a false alarm can be in one comparison. A million of them stay below 1e-6 together.
FALSE_ALARM = 1e-12
_LOG = math.log(2 / FALSE_ALARM)
#: The spacing of random numbers that have 24 bits.
GRAIN = 2.0**-23


@dataclass
class UniformSample:
    """Sums over the numbers so far. `mean_doubt` and `square_doubt` bound the errors of the two sums."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    largest: float = 0.0
    mean_doubt: float = 0.0
    square_doubt: float = 0.0

    def __add__(self, other: UniformSample) -> UniformSample:
        return UniformSample(
            self.count + other.count,
            self.total + other.total,
            self.squares + other.squares,
            max(self.largest, other.largest),
            self.mean_doubt + other.mean_doubt,
            self.square_doubt + other.square_doubt,
        )

    def add(self, values: Floats, doubts: Floats) -> None:
        """Take numbers of which each is known to within its doubt."""
        self.count += len(values)
        self.total += float(values.sum())
        self.squares += float(values @ values)
        self.largest = max(self.largest, float((np.abs(values) + doubts).max(initial=0)))
        self.mean_doubt += float(doubts.sum())
        self.square_doubt += float(doubts @ (2 * np.abs(values) + doubts))

    @property
    def mean_limit(self) -> float:
        """Chernoff's bound. A uniform number is sub-Gaussian with its own variance, 1/3."""
        return math.sqrt(2 * _LOG / (3 * self.count)) + self.mean_doubt / self.count

    @property
    def variance_limit(self) -> float:
        """Bernstein's bound, relative to 1/3. A square has the variance 4/45, and is within 2/3 of its mean."""
        spread = math.sqrt(2 * (4 / 45) * _LOG / self.count) + 2 * (2 / 3) * _LOG / (3 * self.count)
        return 3 * (spread + self.square_doubt / self.count)

    @property
    def range_limit(self) -> float:
        """All of n numbers stay below x with the chance x^n."""
        return 1 - math.pow(FALSE_ALARM, 1 / self.count) + GRAIN

    @property
    def weakness_caught(self) -> float:
        """The least fraction by which numbers that are too small would show, in 99 samples of 100 or more."""
        if self.mean_doubt <= 2 * GRAIN * self.count:
            return self.range_limit
        # Doubts may hide it from the range. The variance must then be off by its limit and by its own scatter.
        lost = self.variance_limit + 3 * math.sqrt(2 * (4 / 45) * math.log(100) / self.count)
        return 1 - math.sqrt(max(1 - lost, 0))

    def comparisons(self, name: str, note: str) -> list[Expected]:
        """The mean, the variance and the largest size, each in units of what it should be or of the half-width."""
        found = {
            "mean": (0.0, self.total / self.count, self.mean_limit),
            "variance": (1.0, 3 * self.squares / self.count, self.variance_limit),
            "range": (1.0, min(self.largest, 1.0), self.range_limit),
        }
        cause = f"the chance of this is below {FALSE_ALARM:g} if the noise is right"
        return [
            Expected(ideal, 1.0, quantity=f"{what} of {name}", tolerance=limit, lammps=value, note=note, cause=cause)
            for what, (ideal, value, limit) in found.items()
        ]
