"""What `fix deform` does to the box and the atoms in a step."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.box import Box, Triple
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.fix.action import Step
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.every import EveryNthStep
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.strain import SIDES, STEADY, Course, Strain
from lammps_ext.styles.fix.words import readings_of
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

#: Where each side and tilt is in `Box.vectors`: the edge, and its component.
_PLACES = {"x": (0, 0), "y": (1, 1), "z": (2, 2), "xy": (1, 0), "xz": (2, 0), "yz": (2, 1)}
#: Within this fraction of a side from the limit, rounding decides whether a box flips.
_BORDERLINE = 1e-9
_FLIP_FAULT = "LAMMPS leaves the velocity of an atom alone if it crosses a face in the step in which the box flips"
_VOLUME_FAULT = "for a side with `volume`, LAMMPS changes the velocity by the strain rate, not by the faces' speed"


class Deformation(EveryNthStep):
    """The box changes at the end of a step. It flips, and atoms are wrapped into it, in the next."""

    def __init__(
        self, fix: Fix, view: View, strains: Mapping[str, Strain], spacings: Triple, every: int, remap: str, flip: bool
    ) -> None:
        super().__init__(fix.group, every)
        if "dt/reset" in view.script.style_names("fix"):
            raise NotModelledError("a deformation with a changing time step is not modelled")
        self._strains, self._spacings, self._remap, self._flip = strains, spacings, remap, flip
        variables = [value for strain in strains.values() for value in strain[1:]]
        self.readings, self.changes_box = readings_of(view, *variables, time_only=True), True
        self._first_step, self._box_at_start = view.setting("ntimestep"), view.atoms.box
        self._box_when_defined = None if "read_restart" in view.script.latest else view.when_defined("fix", fix.id).box
        self._courses: dict[str, Course] = {}
        #: How fast each edge changes, and the step in which that was found.
        self._rates, self._rates_step = np.zeros((3, 3)), -1
        self._strain_rates = np.zeros(3)
        self.untried = "the atoms that it remaps may also be moved by a fix without a reference"

    def begin(self, state: State) -> None:
        if state.moment != "setup":
            raise NotModelledError("with `pre no` it goes on from the box that an earlier run began with")
        box = self._box_at_start if state.ramp[0] == self._first_step else self._box_when_defined
        if box is None:
            raise NotModelledError("the box that `start` refers to may come from a restart file")
        for name, strain in self._strains.items():
            edge, axis = _PLACES[name]
            middle = (box.lo[axis] + box.hi[axis]) / 2
            self._courses[name] = Course(
                strain, box.vectors[edge, axis], box.lengths[edge], self._spacings[axis], middle
            )

    def acts(self, start: State, end: State) -> bool:
        has_crossings = self._remap == "v" and not np.array_equal(start.images, end.images)
        return self.is_due(start) or has_crossings

    def reach(self, state: State) -> Bools:
        return state.group("all" if self._remap == "none" else self.group)

    def end_of_step(self, state: State) -> None:
        if not self.is_due(state):
            return
        old, edges, lo = state.box, state.box.vectors, np.array(state.box.lo)
        self._rates, self._rates_step = np.zeros((3, 3)), state.step
        for name, (value, rate) in self._targets(state).items():
            edge, axis = _PLACES[name]
            if name in SIDES:
                lo[axis] = self._courses[name].centre(state) - value / 2
            elif self._flip and old.periodic[axis]:  # earlier flips have taken whole sides off
                value -= edges[axis, axis] * round(value / edges[axis, axis] - edges[edge, axis] / old.lengths[axis])
            if self._strains[name][0] == "trate":  # of the value that it has had until now
                rate = float(self._strains[name][1]) * edges[edge, axis]
            edges[edge, axis], self._rates[edge, axis] = value, rate
        self._strain_rates = (np.diag(edges) / old.lengths - 1) / state.dt
        state.box = _with_edges(old, lo, edges)
        if self._remap == "x":
            members = state.group(self.group)
            state.positions[members] = lo + old.fractional(state.positions[members]) @ edges

    def _targets(self, state: State) -> dict[str, tuple[float, float]]:
        """The value and the rate of each side, and then of each tilt."""
        found = {name: course.at(state) for name, course in self._courses.items() if course.strain[0] != "volume"}
        driven = [name for name in SIDES if name in found]
        if not all(found[name][0] > 0 for name in driven):
            raise NotModelledError("the box would vanish")
        yielding = [name for name in self._courses if name not in found]
        growth = np.prod([found[name][0] / self._courses[name].start for name in driven])
        growth_rate = sum(found[name][1] / found[name][0] for name in driven)
        for name in yielding:
            length = float(self._courses[name].start / growth ** (1 / len(yielding)))
            found[name] = length, -length * growth_rate / len(yielding)
        return {name: found[name] for name in _PLACES if name in found}

    def compare_step(self, step: Step) -> list[Expected]:
        unflipped = step.predicted.box
        if self._flip and unflipped.triclinic and step.observed.moment != "end":
            step.predicted.box = _flipped(unflipped, step.observed.box, self.is_due(step.start))
        faults = self._remap_velocities(step, unflipped) if self._remap == "v" else []
        if not self.is_due(step.start):
            return faults
        if self._remap == "none" or not step.hidden[self.reach(step.start)].all():
            self.untried = ""
        ours, theirs = self._own_numbers(step.predicted.box), self._own_numbers(step.observed.box)
        scale = float(np.abs([*unflipped.lo, *unflipped.hi]).max())
        rows = ("bound", list(ours))
        return [
            *faults,
            Expected([*ours.values()], scale, quantity="deformation", rows=rows, lammps=[*theirs.values()]),
        ]

    def _own_numbers(self, box: Box) -> dict[str, float]:
        """The bounds and tilts that it sets."""
        numbers: dict[str, float] = {}
        for name in self._strains:
            edge, axis = _PLACES[name]
            if name in SIDES:
                numbers |= {f"{name}lo": box.lo[axis], f"{name}hi": box.hi[axis]}
            else:
                numbers[name] = box.vectors[edge, axis]
        return numbers

    def _remap_velocities(self, step: Step, box: Box) -> list[Expected]:
        """Amend the prediction for the atoms that LAMMPS has wrapped into the box, and name its known faults."""
        predicted, start = step.predicted, step.start
        crossings = np.rint(box.fractional(predicted.positions) - box.fractional(step.observed.positions))
        crossings *= np.outer(start.group(self.group), box.repeats)
        if all(strain[0] in STEADY for strain in self._strains.values()):
            for name, (_, rate) in self._targets(start).items():
                self._rates[_PLACES[name]] = rate
        elif self._rates_step != start.step - start.step % self.every:  # the rates in force were not observed
            step.hidden[crossings.any(axis=1)] = True
        crossed = crossings.any(axis=1) & ~step.hidden
        if not crossed.any():
            return []
        before, observed = predicted.velocities[crossed], step.observed.velocities[crossed]
        predicted.velocities[crossed] = ours = before - crossings[crossed] @ self._rates
        scale = float(np.abs([before, ours]).max())
        for fault, rates in self._faulty_rates(has_flipped=predicted.box.tilt != box.tilt).items():
            cause = KNOWN_FAULT + fault
            if np.abs(before - crossings[crossed] @ rates - observed).max() <= TOLERANCE * scale:
                predicted.velocities[crossed] = observed  # no integrator is to blame
                rows = ("atom", start.ids[crossed])
                return [Expected(ours, scale, quantity="remapped velocities", rows=rows, lammps=observed, cause=cause)]
        return []

    def _faulty_rates(self, has_flipped: bool) -> dict[str, Floats]:
        """The rates by which each known fault would show in this step."""
        if has_flipped:
            return {_FLIP_FAULT: np.zeros((3, 3))}
        yielding = [SIDES.index(name) for name, strain in self._strains.items() if strain[0] == "volume"]
        rates = self._rates.copy()
        rates[yielding, yielding] = self._strain_rates[yielding]
        return {_VOLUME_FAULT: rates} if yielding else {}


def _with_edges(box: Box, lo: Floats, edges: Floats) -> Box:
    tilt = edges[[1, 2, 2], [0, 0, 1]] if box.triclinic else None
    return Box(lo, lo + np.diag(edges), tilt, box.periodic, box.dimension)


def _flipped(box: Box, observed: Box, is_due: bool) -> Box:
    """The equivalent box in which each edge that leans by more than half a side has lost that side.

    LAMMPS's choice counts where rounding decides, and in a step that may finish a flip of the run before.
    """
    edges = box.vectors
    for edge, axis in (_PLACES[name] for name in ("yz", "xz", "xy")):
        lean = edges[edge, axis] / edges[axis, axis]
        if box.periodic[axis] and abs(lean) > 0.5 - _BORDERLINE:
            is_certain = is_due and abs(lean) > 0.5 + _BORDERLINE
            if is_certain or abs(observed.vectors[edge, axis] / edges[axis, axis] - lean) > 0.5:
                edges[edge] -= np.sign(lean) * edges[axis]
    return _with_edges(box, np.array(box.lo), edges)
