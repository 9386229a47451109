"""What a fix does in a step, as its reference states it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.styles.fix.state import Reading, State
from lammps_ext.styles.view import Expected


@dataclass(frozen=True)
class Step:
    """The way from one observed moment to the next.

    `predicted` is what all references together make of `start`. `hidden` marks the atoms for which that means
    nothing, since a fix without a prediction may have moved them, and `shared` those that any other fix may have moved.
    """

    start: State
    predicted: State
    observed: State
    hidden: Bools
    shared: Bools

    @property
    def drift_time(self) -> float:
        """How long the atoms fly. From the last forces of a run to its end they do not."""
        return 0.0 if self.observed.moment == "end" else self.observed.dt

    @property
    def kick_time(self) -> float:
        """How long the forces of `start` act: the second half of their own step, and the first half of the next."""
        return ((0.0 if self.start.moment == "setup" else self.start.dt) + self.drift_time) / 2


class Action:
    """The reference of one fix for one run. A subclass overrides the parts of a step in which its fix acts.

    A step calls `first_half`, `after_move`, `add_force`, `second_half` and `end_of_step`, each for all fixes in the
    order of their definition. Each changes the state in place. The forces are compared for each fix alone. The rest is
    compared from the forces of one step to those of the next, and always starts from what LAMMPS has. A method that
    raises `NotModelledError` makes the fix `unchecked`.
    """

    #: Whether it changes positions, velocities or the box anywhere but in `add_force`.
    moves: ClassVar[bool] = False
    #: Whether the methods below give those changes. If not, `compare_step` is all that judges them.
    predicts: ClassVar[bool] = True
    #: Whether its force also acts in a minimization.
    minimizes: ClassVar[bool] = False

    def __init__(self, group: str) -> None:
        self.group = group
        self.readings: list[Reading] = []
        self.changes_box = False
        #: Why the steps so far cannot show that it agrees, for as long as that is so. A difference still counts.
        self.untried = ""
        #: Why a part of what the fix does was not compared, if so. That part gets an `unchecked` row.
        self.left_out = ""
        #: The terms of its virial in the latest `compare_force`, if it states them: see `Tally`.
        self.virial: Floats | None = None
        #: What to say if LAMMPS turns out to leave that virial out, where some releases do.
        self.virial_fault = ""

    def steps(self, first: int, last: int) -> Iterable[int]:
        """Steps of the run to observe besides the first few and the last, for a fix that acts only now and then."""
        return ()

    def acts(self, start: State, end: State) -> bool:
        """Whether it does anything between two moments, for a fix that `moves` only now and then."""
        return True

    def reach(self, state: State) -> Bools:
        """The atoms that it may move."""
        return state.group(self.group)

    def depends_on(self, state: State) -> Bools:
        """The atoms whose motion decides what it does to others, as those of a thermostat's temperature do."""
        return np.zeros(len(state.ids), bool)

    def begin(self, state: State) -> None:
        """Take note of the first observed moment of the run. That is its set-up, unless the run has `pre no`."""

    def resume(self, state: State) -> None:
        """Take the fix's own variables from an observed moment, before a prediction starts there."""

    def first_half(self, state: State) -> None:
        """Begin the step `state.step`: LAMMPS's initial_integrate."""

    def after_move(self, state: State) -> None:
        """Act once all integrators have moved the atoms: LAMMPS's post_integrate."""

    def add_force(self, state: State) -> None:
        """Change the forces: LAMMPS's post_force."""

    def second_half(self, state: State) -> None:
        """Finish the velocities: LAMMPS's final_integrate."""

    def end_of_step(self, state: State) -> None:
        """Act when the step is complete."""

    def compare_force(self, before: State, after: State) -> list[Expected]:
        """Judge what the fix made of the forces, in a step or in the set-up. Each result has its `lammps` values."""
        ours = before.copy()
        self.add_force(ours)
        added, rows = ours.forces - before.forces, ("atom", before.ids)
        scale = max(np.abs(before.forces).max(initial=0), np.abs(added).max(initial=0))
        found = [Expected(added, scale, quantity="forces", rows=rows, lammps=after.forces - before.forces)]
        if not (np.array_equal(ours.velocities, before.velocities) and after.velocities is before.velocities):
            scale = np.abs(before.velocities).max(initial=0)
            found.append(Expected(ours.velocities, scale, quantity="velocities", rows=rows, lammps=after.velocities))
        return found

    def compare_step(self, step: Step) -> list[Expected]:
        """Judge what the positions, velocities and box do not show. It may still amend `step.predicted`."""
        return []

    def conclude(self) -> list[Expected]:
        """Judge what only all observed steps together show."""
        return []
