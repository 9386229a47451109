"""An energy that should be conserved, and is not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import NO, YES
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.conservation import Ensemble, conserving_ensemble, cutoff_energy
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.times import rounded_down, time_text
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.recorded import Definition, Recorded
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import View

#: The drift that is reported, as a fraction of the kinetic energy.
_LIMIT = 0.1
#: A thermostat carries off a drift that takes more steps than these to reach the limit.
_THERMOSTAT_STEPS = 5000
#: With this many thermo rows, a drift can be told from a fluctuation. With fewer, that takes this many atoms.
_MANY_ROWS, _MANY_ATOMS = 6, 20
#: Tables and long-range sums leave the energy uncertain by about this fraction.
_ACCURACY = 1e-5
_DEFAULT_SKINS = {
    "lj": 0.3,
    "real": 2.0,
    "metal": 2.0,
    "si": 0.001,
    "electron": 2.0,
    "cgs": 0.1,
    "micro": 0.1,
    "nano": 0.1,
}


@dataclass(frozen=True)
class _Series:
    """The conserved energy of the whole system on some steps, and the last digit that is known of it."""

    steps: Floats
    energies: Floats
    resolution: float = 0.0


@register_rule
class EnergyDrift(Rule):
    """The energy that the ensemble should conserve drifts.

    That is the total energy under `fix nve`, and `econserve` under a thermostat or barostat that books what it
    exchanges. A drift means that the equations of motion are not being solved: the step is too long, or pairs are
    missed. The energy is read from the thermo rows, or else from the state at both ends of the run.

    A change of more than 10% of the kinetic energy is reported, since that shifts the temperature by 5 to 10%. Under a
    thermostat it must come about within 5000 steps. The rule is silent if any fix or pair style may do work on the
    system, and it takes off what pairs that cross an unshifted cutoff account for.
    """

    id = "energy-drift"
    example = """
        lattice fcc 0.8
        region box block 0 4 0 4 0 4
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 3.0 1 loop geom
        pair_style soft 1.2
        pair_coeff 1 1 20.0
        {}
        fix move all nve
        run 400
    """
    wrong = "neigh_modify every 50 check no"
    right = "neigh_modify every 1 delay 0 check yes"

    def __init__(self) -> None:
        self._potential = math.nan
        #: For the ID of each fix that has run, the fix and what it had booked by then.
        self._books: dict[str, tuple[Definition, float]] = {}

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        # The check of the forces has just added up the energy, unless that would have disturbed a style.
        is_current = run.is_dynamics and view.shares and not view.script.having(Trait.KEEPS_STATE, "pair", "fix")
        self._potential = _potential_energy(view) if is_current else math.nan
        yield from ()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if run.command.name != "run":
            return
        ensemble = conserving_ensemble(view) if run.is_dynamics else None
        booked = self._newly_booked(view, ensemble, run)
        has_commands_between = run.output.count("Loop time of") > 1
        if ensemble is None or view.start is None or has_commands_between or not 0 < run.last_count == run.first_count:
            return
        kinetic = _kinetic_energy(view.start), _kinetic_energy(view.atoms)
        series = _from_rows(view, run, ensemble)
        if series is None and not ensemble.has_constraints:
            energies = self._potential + kinetic[0], _potential_energy(view) + kinetic[1] + booked
            series = _Series(np.array([run.first_step, run.last_step]), np.array(energies))
        if series is None or not np.isfinite(series.energies).all() or not max(kinetic) > 0:
            return
        # What a run begins with is often twice what it settles at, or nothing.
        finding = self._judge(view, run, ensemble, series, max(kinetic[1], sum(kinetic) / 2))
        if finding is not None:
            yield self.needs_longer(run) if run.follows_cut else finding
        elif run.is_cut and not ensemble.has_thermostat:
            yield self.needs_longer(run)
        elif run.is_cut and run.steps < _THERMOSTAT_STEPS:
            yield self.needs_longer(run, min(run.asked_steps, _THERMOSTAT_STEPS))

    def _newly_booked(self, view: View, ensemble: Ensemble | None, run: Run) -> float:
        """What the thermostats and barostats have taken out in this run, or NaN. A fix cannot be asked before it."""
        earlier, total = self._books, 0.0
        self._books = {name: (fix, math.nan) for name, fix in view.script.fixes.items()}
        for fix in ensemble.bookkeepers if ensemble and run.steps else ():
            if fix.style == "langevin":  # asking it would change what it books
                return math.nan
            known, start = earlier.get(fix.id, (None, math.nan))
            if known is not fix:
                start = math.nan if "read_restart" in view.script.latest else 0.0
            self._books[fix.id] = fix, float(view.output("fix", fix.id, "scalar"))
            total += self._books[fix.id][1] - start
        if not run.steps:
            self._books = earlier
        return total

    def _judge(self, view: View, run: Run, ensemble: Ensemble, series: _Series, kinetic: float) -> Finding | None:
        change, steps = float(series.energies[-1] - series.energies[0]), int(series.steps[-1] - series.steps[0])
        allowed = _LIMIT * kinetic * (max(1, steps / _THERMOSTAT_STEPS) if ensemble.has_thermostat else 1)
        allowed += series.resolution + _ACCURACY * abs(series.energies[0])
        if len(series.steps) >= _MANY_ROWS - 1:
            allowed = max(allowed, 3 * float(np.median(np.abs(np.diff(series.energies)))))
        elif run.last_count < _MANY_ATOMS:
            return None
        if steps <= 0 or abs(change) <= allowed or view.start is None:
            return None
        jumps = cutoff_energy(view, view.atoms) - cutoff_energy(view, view.start)
        if abs(change - jumps) <= allowed:
            return None
        dt = float(view.setting("dt"))
        origin, remedy = _remedy(view, run, dt)
        return self.finding(
            origin,
            f"{'`econserve`' if ensemble.bookkeepers else 'the total energy'} should be constant, but "
            f"{'rose' if change > 0 else 'fell'} by {abs(change):.3g} in {steps} steps of {time_text(dt, view.units)}, "
            f"which is {100 * abs(change) / kinetic:.0f}% of the kinetic energy.",
            remedy,
        )


def _potential_energy(view: View) -> float:
    """NaN unless LAMMPS has added it up on this step."""
    if view.setting("eflag_global") != view.setting("ntimestep") or "thermo_pe" in view.script.computes:
        return math.nan
    return float(view.output("compute", "thermo_pe", "scalar"))


def _kinetic_energy(atoms: Snapshot) -> float:
    if atoms.velocities is None:
        return math.nan
    twice = np.einsum("i,ij,ij", masses_of(atoms), atoms.velocities, atoms.velocities)
    return float(twice) * THERMAL_UNITS[atoms.units or "lj"].kinetic / 2


def _from_rows(view: View, run: Run, ensemble: Ensemble) -> _Series | None:
    """The first row is left out where others can serve, since the first steps settle constraints and close contacts."""
    thermo, modifiers = run.thermo, view.script.kept.get("thermo_modify", [])
    if thermo is None or "Step" not in thermo or any("temp" in words or "colname" in words for words in modifiers):
        return None
    choices = [("Econserve",), ("TotEng", "Ecouple")] if ensemble.bookkeepers else [("TotEng",), ("PotEng", "KinEng")]
    names = next((names for names in choices if all(name in thermo for name in names)), None)
    first = 1 if ensemble.has_constraints or len(thermo.printed) >= _MANY_ROWS else 0
    if names is None or len(thermo.printed) < first + 2:
        return None
    norm = [value for words in modifiers for value in words.after("norm")]
    count = run.last_count if (norm[-1] in YES if norm else view.units == "lj") else 1
    energies = count * np.sum([thermo[name][first:] for name in names], axis=0)
    if not np.isfinite(energies).all():
        return None
    digits = [Decimal(thermo.printed[-1][thermo.names.index(name)]).as_tuple().exponent for name in names]
    has_format = any("format" in words for words in modifiers)
    resolution = count * sum(10.0 ** int(digit) for digit in digits) if has_format else 0.0
    return _Series(thermo["Step"][first:], energies, resolution)


def _remedy(view: View, run: Run, dt: float) -> tuple[str, str]:
    """The line to change, and how."""
    checks = [words for words in view.script.kept.get("neigh_modify", []) if words.after("check")]
    if checks and checks[-1].after("check")[0] in NO and _outruns_the_skin(view, dt):
        return checks[-1].origin, "Use `neigh_modify delay 0 every 1 check yes`, and if the drift stays a shorter step."
    given = view.script.latest.get("timestep")
    return (
        given.origin if given else run.origin,
        f"Use `timestep {rounded_down(dt / 2):g}`. If the drift stays, look at the neighbour list, the cutoffs and "
        "the tolerances of solvers.",
    )


def _outruns_the_skin(view: View, dt: float) -> bool:
    """Whether the fastest atom crosses half the skin between two builds of the neighbour list."""
    settings = Recorded(word for words in view.script.kept["neigh_modify"] for word in words)
    interval = max(map(int, ("1", *settings.after("every"), *settings.after("delay"))))
    given = view.script.latest.get("neighbor")
    skin = to_float(given[0]) if given else _DEFAULT_SKINS[view.units]
    velocities = view.atoms.velocities
    return velocities is not None and bool(norms(velocities).max() * interval * dt > skin / 2)
