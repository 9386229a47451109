"""Keeps a rule cheap in a loop of hundreds of runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable


class Visits:
    """Counts how often a rule has come by the same thing."""

    def __init__(self) -> None:
        self._counts: Counter[Hashable] = Counter()

    def is_due(self, *key: Hashable) -> bool:
        """True on the first, second, fourth, eighth... call with this key."""
        self._counts[key] += 1
        return self._counts[key].bit_count() == 1
