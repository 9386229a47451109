"""How much of a collective motion can be chance."""

from __future__ import annotations

import math

_CHANCE = 1e-6


def noise_limit(count: int) -> float:
    """What a sum of `count` squared standard normal numbers exceeds less than once in a million times.

    It is Laurent and Massart's bound on the tail of the chi-squared distribution.
    """
    x = -math.log(_CHANCE)
    return count + 2 * math.sqrt(count * x) + 2 * x
