"""Fixes that act at the end of every Nth step."""

from __future__ import annotations

from collections.abc import Iterable

from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.state import State


class EveryNthStep(Action):
    """An action at the end of the steps whose number is a multiple of `every`."""

    moves = True

    def __init__(self, group: str, every: int) -> None:
        super().__init__(group)
        self.every = every

    def steps(self, first: int, last: int) -> Iterable[int]:
        due = range(first + self.every - first % self.every, last + 1, self.every)
        if not due:
            self.untried = (
                f"it acts on multiples of {self.every} steps: no run reached one, and {self.every} steps would do"
            )
        return [*due[:2], *due[-1:]] if self.every > 1 else []

    def is_due(self, state: State) -> bool:
        """Whether it acts at the end of the step of an observed moment."""
        return state.moment != "setup" and state.step % self.every == 0

    def acts(self, start: State, end: State) -> bool:
        return self.is_due(start)
