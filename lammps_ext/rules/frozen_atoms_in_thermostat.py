"""A thermostat whose temperature includes atoms that cannot move."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.held_atoms import counted_axes, counted_velocities, held_components, may_hold_atoms
from lammps_ext.rules.run import Run
from lammps_ext.rules.thermostats import Bath, thermostats
from lammps_ext.rules.visits import Visits
from lammps_ext.styles.freedom import degrees_of_freedom, masses_of, removed_by
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

_COMPUTES = ("temp", "temp/com", "temp/partial")
_TOLERATED = 0.02


@register_rule
class FrozenAtomsInThermostat(Rule):
    """A thermostat counts atoms that are frozen.

    LAMMPS gives an atom its degrees of freedom even if `fix setforce` or `fix move` holds it, or nothing integrates
    it. The thermostat brings the average to the target, so the atoms that move end up at another temperature, while
    the thermo output looks right. `fix npt` counts all atoms, whatever its group.

    It is reported if they miss the target by more than 2%, which is 6 K at room temperature. The computes `temp`,
    `temp/com` and `temp/partial` are examined. A Langevin thermostat acts on each atom alone, and is not misled.
    """

    id = "frozen-atoms-in-thermostat"
    example = """
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        neigh_modify delay 0
        region floor block INF INF INF INF 0 0.9
        group wall region floor
        group free subtract all wall
        velocity free create 1.0 1 loop geom
        fix hold wall setforce 0 0 0
        {}
        run 20
    """
    wrong = "fix heat all nvt temp 1.0 1.0 0.5"
    right = "fix heat free nvt temp 1.0 1.0 0.5"

    def __init__(self) -> None:
        self._visits = Visits()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if not run.is_dynamics or run.steps <= 0:
            return
        for bath in thermostats(view):
            compute = bath.compute
            if not bath.has_feedback or compute is None or compute.style not in _COMPUTES:
                continue
            if may_hold_atoms(view, compute.group) and self._visits.is_due(bath.fix.origin, *view.script.fixes):
                with suppress(NotModelledError):
                    yield from self._examine(view, run, bath, compute)

    def _examine(self, view: View, run: Run, bath: Bath, compute: Definition) -> Iterator[Finding]:
        axes = counted_axes(view, compute)
        counted = view.group(compute.group)[:, None] & axes
        held = held_components(view) & counted
        free = counted & ~held
        if not held.any() or not free[view.group(bath.fix.group)].any():
            return
        extra = compute.modified("extra/dof") or compute.modified("extra")
        assumed = axes.mean() * degrees_of_freedom(view, compute.group, float(extra) if extra else None)
        moving = np.asarray(free.any(axis=1))
        actual = free.sum() - axes.mean() * sum(removed_by(view, fix, moving) for fix in view.script.fixes.values())

        # Each component's m v^2 / k, which is a temperature.
        units = THERMAL_UNITS[view.units]
        heat = masses_of(view.atoms)[:, None] * counted_velocities(view, compute) ** 2 * units.kinetic / units.boltzmann
        if min(assumed, actual) <= 0 or not heat[free].sum() > 0:
            return
        now, reading = heat[free].sum() / actual, heat.sum() / assumed
        target = bath.temperature.stop if bath.temperature else None
        # Frozen atoms may have velocities. If the thermostat scales those too, only the present ratio is known.
        is_scaled = heat[held & view.group(bath.fix.group)[:, None]].sum() > _TOLERATED * heat.sum()
        if is_scaled:
            ratio, noise = now / reading, 3 * math.sqrt(2 / actual) * heat[held].sum() / heat.sum()
        else:
            ratio, noise = max(assumed - heat[held].sum() / (target or reading), 0) / actual, 0
        if is_scaled and run.is_cut:
            yield self.needs_longer(run)
        elif abs(ratio - 1) > _TOLERATED + noise:
            goal = f"{ratio * target:.3g} for a target of {target:g}" if target else f"{ratio:.3g} times the target"
            yield self.finding(
                bath.fix.origin,
                f"this thermostat counts {_frozen(held, moving)} are driven to {goal}. They are now at {now:.3g}.",
                _remedy(view, bath, compute, held, free),
            )


def _frozen(held: Bools, moving: Bools) -> str:
    count = held.any(axis=1).sum()
    if not held[moving].any():
        return f"{count} frozen {'atom' if count == 1 else 'atoms'}, so the {moving.sum()} that move"
    return f"{held.sum()} frozen velocity components of {count} atoms, so the others"


def _remedy(view: View, bath: Bath, compute: Definition, held: Bools, free: Bools) -> str:
    moving = np.asarray(free.any(axis=1))
    names = [words[0] for words in view.script.kept.get("group", []) if words[1:2] != ("delete",)]
    deleted = {words[0] for words in view.script.kept.get("group", []) if words[1:2] == ("delete",)}
    matches = (name for name in dict.fromkeys([compute.group, *names]) if name not in deleted)
    group = next((name for name in matches if np.array_equal(view.group(name), moving)), "")
    name = f"{bath.fix.id}_moving"
    if held[moving].any():
        flags = [int(flag) for flag in (*np.asarray(free[moving].all(axis=0)), False)[:3]]
        if not any(flags):
            return f"Take them off its count with `compute_modify {compute.id} extra/dof {held.sum()}`."
        style = "temp/partial {} {} {}".format(*flags)
    elif not bath.pressures and not bath.fix.modified("temp") and not _drives_held(view, bath, held):
        return f"Apply it to the group `{group}`." if group else "Apply it to a group of only the atoms that move."
    else:
        style = " ".join(compute[1:])
    use = f"`compute {name} {group or 'moving'} {style}` and `fix_modify {bath.fix.id} temp {name}`"
    return f"Use {use}." if group else f"Put the atoms that move in a group `moving`, and use {use}."


def _drives_held(view: View, bath: Bath, held: Bools) -> bool:
    """Whether held atoms travel, and would stop if this fix no longer integrated them."""
    velocities = view.atoms.velocities
    rows = held.any(axis=1) & view.group(bath.fix.group)
    return bath.fix.style.startswith("nvt") and velocities is not None and bool(velocities[rows].any())
