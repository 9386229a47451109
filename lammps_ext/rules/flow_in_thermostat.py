"""A thermostat that takes a streaming velocity for heat."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.held_atoms import (
    counted_axes,
    counted_velocities,
    has_travelling_wall,
    held_components,
    in_rigid_bodies,
)
from lammps_ext.rules.run import Run
from lammps_ext.rules.thermal_noise import noise_limit
from lammps_ext.rules.thermostats import Bath, thermostats
from lammps_ext.rules.visits import Visits
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

_COMPUTES = ("temp", "temp/com", "temp/partial")
_DRIVING = ("addforce", "aveforce", "gravity", "efield", "flow/gauss", "accelerate/cos", "viscosity", "move")
_TOLERATED = 0.05
_LAYERS = 8


@dataclass(frozen=True)
class _Flow:
    """The mean velocity in each layer `across` an axis, or in one layer if that is None, and the layers' masses."""

    across: int | None
    velocities: Floats
    masses: Floats

    @classmethod
    def of(cls, atoms: Snapshot, rows: Bools, velocities: Floats, across: int | None) -> _Flow:
        weights, count = masses_of(atoms)[rows], 1 if across is None else _LAYERS
        layers = np.zeros(len(weights), int)
        if across is not None:
            heights = atoms.box.fractional(atoms.positions[rows])[:, across]
            layers = np.digitize(heights, np.linspace(heights.min(), heights.max(), count + 1)[1:-1])
        masses = np.asarray(np.bincount(layers, weights, count), float)
        momenta = np.column_stack([np.bincount(layers, weights * column, count) for column in velocities[rows].T])
        means = momenta / np.where(masses > 0, masses, 1)[:, None]
        if across is not None:  # layers that move against each other are a sound wave, which passes
            means[:, across] = momenta[:, across].sum() / masses.sum()
        return cls(across, means, masses)

    @property
    def squares(self) -> Floats:
        """The sum of m v^2 along each axis."""
        return np.asarray(self.masses @ self.velocities**2)

    @property
    def along(self) -> int:
        return int(self.squares.argmax())

    def __str__(self) -> str:
        speeds = self.velocities[self.masses > 0, self.along]
        if self.across is None:
            return f"a flow of {speeds[0]:.3g} along {'xyz'[self.along]}"
        extent = f"from {speeds.min():.3g} to {speeds.max():.3g} across {'xyz'[self.across]}"
        return f"a flow along {'xyz'[self.along]}, which ranges {extent},"


@register_rule
class FlowInThermostat(Rule):
    """A thermostat takes a flow for heat.

    `compute temp` counts all kinetic energy. If the atoms stream, as one or in a shear profile, a thermostat that
    steers by it leaves their thermal motion too cold, and it slows the flow.

    It is reported if, as a run ends, the flow has more than 5% of the kinetic energy that the thermostat measures, and
    more than thermal noise would give once in a million times. The flow must also last: it is the momentum of the whole
    system, or a fix or a wall drives it, or it was there as the run began. The computes `temp`, `temp/com` and
    `temp/partial` are examined. A Langevin thermostat's friction against a flow is often the model, so it is examined
    only under `fix deform ... remap v`.
    """

    id = "flow-in-thermostat"
    example = """
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        neigh_modify delay 0
        velocity all create 1.0 1 loop geom
        velocity all set 1.5 0 0 sum yes units box
        compute thermal all temp/com
        fix heat all nvt temp 1.0 1.0 0.5
        {}
        run 20
    """
    wrong = "thermo_modify temp thermal"
    right = "fix_modify heat temp thermal"

    def __init__(self) -> None:
        self._visits = Visits()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if not run.is_dynamics or run.steps <= 0:
            return
        is_sheared = any(_shears(fix) for fix in view.script.fixes.values())
        for bath in thermostats(view):
            compute = bath.compute or Definition((bath.fix.group, "temp"))
            has_friction = is_sheared and not bath.is_rigid and not bath.has_feedback
            steers = bath.has_feedback and bath.compute is not None
            if not (steers or has_friction) or compute.style not in _COMPUTES:
                continue
            if self._visits.is_due(bath.fix.origin, run.origin):
                with suppress(NotModelledError):
                    yield from self._examine(view, run, bath, compute)

    def _examine(self, view: View, run: Run, bath: Bath, compute: Definition) -> Iterator[Finding]:
        # The atoms of a rigid body move together by nature, and held ones are another rule's matter.
        rows = view.group(compute.group) & ~in_rigid_bodies(view) & ~held_components(view).all(axis=1)
        velocities, axes = counted_velocities(view, compute), counted_axes(view, compute)
        total = float(masses_of(view.atoms)[rows] @ (velocities[rows] ** 2).sum(axis=1))
        if not 0 < total < np.inf:
            return
        target, units = bath.temperature.stop if bath.temperature else None, THERMAL_UNITS[view.units]
        thermal = max(total / (rows.sum() * axes.sum()), (target or 0) * units.boltzmann / units.kinetic)
        flow = _strongest(view.atoms, rows, velocities, thermal, _TOLERATED * total)
        fixes = view.script.fixes.values()
        is_driven = any(fix.style in _DRIVING or _shears(fix) for fix in fixes) or has_travelling_wall(view)
        if flow is None:
            if is_driven and run.is_cut:
                yield self.needs_longer(run)
        elif is_driven or (flow.across is None and rows.all()) or (not run.is_cut and _was_there(view, rows, flow)):
            message = f"this thermostat takes {flow} for heat. {_effect(bath, flow.squares.sum() / total, target)}"
            yield self.finding(bath.fix.origin, message, _remedy(bath, compute, flow, len(axes)))
        elif run.is_cut:
            yield self.needs_longer(run)


def _strongest(atoms: Snapshot, rows: Bools, velocities: Floats, thermal: float, least: float) -> _Flow | None:
    """The flow that stands out most from noise, if its sum of m v^2 is above `least`. `thermal` is k T as an m v^2."""
    best, most = None, 0.0
    for across in (None, *range(velocities.shape[1])):
        flow = _Flow.of(atoms, rows, velocities, across)
        numbers = len(flow.masses) * (velocities.shape[1] - 1) + 1
        excess = flow.squares.sum() - thermal * noise_limit(numbers)
        if excess > most and flow.squares.sum() - thermal * numbers > least:
            best, most = flow, excess
    return best


def _shears(fix: Definition) -> bool:
    return fix.style.startswith("deform") and fix.arguments.after("remap") == ("v",)


def _was_there(view: View, rows: Bools, flow: _Flow) -> bool:
    """Whether at least half of this flow was there as the run began."""
    start = view.start
    if start is None or start.velocities is None or not (same := np.isin(start.ids, view.atoms.ids[rows])).any():
        return False
    earlier = _Flow.of(start, same, start.velocities[:, : flow.velocities.shape[1]], flow.across)
    return bool((flow.masses @ (flow.velocities * earlier.velocities)).sum() > flow.squares.sum() / 2)


def _effect(bath: Bath, share: float, target: float | None) -> str:
    evidence = f"That is {share:.0%} of the kinetic energy"
    if not bath.has_feedback:
        return f"{evidence}, and its friction works against the flow that fix deform imposes."
    goal = f"{(1 - share) * target:.3g} for a target of {target:g}" if target else f"{1 - share:.0%} of the target"
    return f"{evidence} that it measures, so the thermal motion is driven to {goal}."


def _remedy(bath: Bath, compute: Definition, flow: _Flow, dimensions: int) -> str:
    style = "temp/com"
    if flow.across is not None:
        flags = " ".join(str(int(axis != flow.across and axis < dimensions)) for axis in range(3))
        style = f"temp/profile {flags} {'xyz'[flow.across]} {_LAYERS}"
    name = f"{bath.fix.id}_thermal"
    use = f"Use `compute {name} {compute.group} {style}` and `fix_modify {bath.fix.id} temp {name}`"
    if flow.across is None:
        return f"{use}, or `velocity {compute.group} zero linear` if no flow is meant."
    return f"{use}."
