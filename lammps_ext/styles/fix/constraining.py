"""What SHAKE and RATTLE must achieve. The references solve nothing: they test the conditions that define the solution.

Ryckaert, Ciccotti and Berendsen, J. Comput. Phys. 23, 327 (1977); Andersen, J. Comput. Phys. 52, 24 (1983).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.fix.action import Action, Step
from lammps_ext.styles.fix.held_distances import HeldDistances
from lammps_ext.styles.fix.state import FIX_VIRIAL, State
from lammps_ext.styles.view import KNOWN_FAULT, Expected

_ACROSS_BOUNDARY = (
    "LAMMPS's RATTLE leaves velocities along the bonds of clusters that reach across a periodic boundary, and is right "
    "for all others here. Use fix shake"
)


class Shaking(Action):
    """Forces along the held distances, such that a plain Verlet step gives each its length."""

    def __init__(self, group: str, held: HeldDistances, tolerance: float) -> None:
        super().__init__(group)
        self.held, self.tolerance = held, tolerance + TOLERANCE
        self.readings = [FIX_VIRIAL]
        #: The lengths that a plain Verlet step makes of the latest observed forces.
        self.aimed = held.lengths
        #: Of the distances one step later: the greatest relative departure that other fixes explain.
        self.disturbance = 0.0
        #: Their worst comparison so far, and its error over its tolerance.
        self.later: Expected | None = None
        self.miss = 0.0

    def compare_force(self, before: State, after: State) -> list[Expected]:
        added = after.forces - before.forces
        explained, pairs = self.held.along(after, added)
        if not pairs[self.held.added].any(axis=1).all():
            raise NotModelledError("molecules were added that it does not hold")
        self.virial = self.held.arms(after)[:, [0, 1, 2, 0, 0, 1]] * pairs[:, [0, 1, 2, 1, 2, 2]]
        scale = float(max(np.abs(before.forces).max(), np.abs(added).max()))
        cause = "the added forces are not equal and opposite along the held distances"
        # In the set-up the velocities are those of a whole step, and only half a kick is still to come.
        kick = after.dt * after.accelerations * (0.5 if after.moment == "setup" else 1.0)
        return [
            Expected(explained, scale, quantity="forces", rows=("atom", after.ids), lammps=added, cause=cause),
            self._aim(after, after.velocities + kick),
        ]

    def _aim(self, state: State, velocities: Floats, kept: Bools | slice = slice(None)) -> Expected:
        arms = self.held.arms(state) + state.dt * self.held.differences(velocities)
        self.aimed = np.linalg.norm(arms, axis=1)
        ratios = (self.aimed / self.held.lengths)[kept]
        return Expected(
            np.ones(len(ratios)),
            1.0,
            quantity="distances aimed at",
            tolerance=self.tolerance,
            rows=("atoms", state.ids[self.held.ends[kept]]),
            lammps=ratios,
            cause="the forces do not give a distance its length within the tolerance, as with too few iterations",
        )

    def compare_step(self, step: Step) -> list[Expected]:
        """The distances one step later. Each may be off by what the other fixes' references add to a Verlet step."""
        if step.observed.moment == "end":
            return []
        # Where the atoms are not as predicted, the rows of the fixes that move them tell of it.
        gaps = np.abs(step.observed.box.minimum_image(step.predicted.positions - step.observed.positions)).max(axis=1)
        known = ~step.hidden & (gaps <= TOLERANCE * np.abs(step.observed.positions).max())
        kept = known[self.held.ends].all(axis=1)
        if not kept.any():
            return []
        foreseen = step.observed.box.minimum_image(self.held.differences(step.predicted.positions))
        shifts = ((np.linalg.norm(foreseen, axis=1) - self.aimed) / self.held.lengths)[kept]
        self.disturbance = max(self.disturbance, float(np.abs(shifts).max()))
        ratios = (np.linalg.norm(self.held.arms(step.observed), axis=1) / self.held.lengths)[kept]
        rounding = 2 * np.sqrt(3) * float(gaps[known].max() / self.held.lengths.min())
        rows = ("atoms", step.start.ids[self.held.ends[kept]])
        tolerance = self.tolerance + rounding
        if (miss := float(np.abs(ratios - 1 - shifts).max()) / tolerance) >= self.miss:
            self.miss = miss
            self.later = Expected(1 + shifts, 1.0, quantity="distances", tolerance=tolerance, rows=rows, lammps=ratios)
        return []

    def conclude(self) -> list[Expected]:
        if self.later is None:
            return []
        if self.disturbance <= self.tolerance:
            return [self.later]
        note = (
            f"they are off by up to {self.disturbance:.1e} of their lengths, as they must be: the fix does not foresee "
            "a thermostat, a barostat or the forces of fixes behind it"
        )
        return [replace(self.later, note=note)]


class Rattling(Shaking):
    """RATTLE changes velocities where SHAKE adds its forces, and adds those forces when the step's kicks are done."""

    moves = True

    def __init__(self, group: str, held: HeldDistances, tolerance: float) -> None:
        super().__init__(group, held, tolerance)
        self.readings = []
        #: The velocities with which the next step would move the atoms, without constraint forces or a thermostat.
        self.unheld: Floats | None = None

    def reach(self, state: State) -> Bools:
        return np.asarray(np.bincount(self.held.ends.ravel(), minlength=len(state.ids)) > 0)

    def compare_force(self, before: State, after: State) -> list[Expected]:
        self.unheld, rows = None, ("atom", after.ids)
        whole = after.velocities
        if after.moment == "setup":
            found = super().compare_force(before, after)
        else:
            scale = float(np.abs(before.forces).max())
            found = [Expected(before.forces, scale, quantity="forces", rows=rows, lammps=after.forces)]
            whole = whole + 0.5 * after.dt * after.accelerations
        self.virial = None
        masses, arms = after.masses[:, None], self.held.arms(after)
        impulses = masses * (after.velocities - before.velocities)
        momentum = float(np.abs(masses * before.velocities).max() + np.abs(impulses).max())
        explained = self.held.along(after, impulses)[0]
        rates = np.einsum("ij,ij->i", self.held.differences(whole), arms) / np.linalg.norm(arms, axis=1)
        speed = float(np.abs(whole).max() + np.abs(before.velocities).max())
        pairs = ("atoms", after.ids[self.held.ends])
        is_right_inside = (np.abs(rates[~self.held.crossing(after)]) <= TOLERANCE * speed).all()
        cause = KNOWN_FAULT + _ACROSS_BOUNDARY if is_right_inside and np.abs(impulses).any() else ""
        return [
            *found,
            Expected(explained, momentum, quantity="impulses", rows=rows, lammps=impulses, cause=cause),
            Expected(0 * rates, speed, quantity="velocities along distances", rows=pairs, lammps=rates, cause=cause),
        ]

    def second_half(self, state: State) -> None:
        self.unheld = state.velocities + 0.5 * state.dt * state.accelerations

    def compare_step(self, step: Step) -> list[Expected]:
        """No observer sees the constraint forces. They are what the next velocities have beyond the prediction."""
        found = []
        if self.unheld is not None and step.observed.moment != "end":
            start, predicted, masses = step.start, step.predicted, step.start.masses[:, None]
            kick = self.held.along(start, masses * (step.observed.velocities - predicted.velocities))[0] / masses
            predicted.velocities += kick
            predicted.positions += step.observed.dt * kick
            misfit = np.abs(predicted.velocities - step.observed.velocities).max(axis=1)
            unknown = step.hidden | (misfit > TOLERANCE * np.abs(predicted.velocities).max())
            kept = ~self.held.with_clusters(unknown[self.held.ends].any(axis=1))
            unknown[self.held.ends[~kept]] = True
            if step.observed.dt != start.dt:
                raise NotModelledError("the time step changes during the run")
            if not kept.any():
                return []
            found.append(self._aim(start, self.unheld + kick, kept))
            step = replace(step, hidden=unknown)
        return found + super().compare_step(step)
