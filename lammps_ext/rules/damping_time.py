"""A thermostat or barostat that is far too slow or too fast."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.thermostats import Bath, baths
from lammps_ext.rules.times import TIME_UNITS, time_text
from lammps_ext.styles.view import View


@dataclass(frozen=True)
class _Range:
    """Damping times in steps: the fewest that work, the usual, and the most that are reasonable.

    A time that is too long must also exceed `picoseconds`, or `taus` in lj units, since a step may be very short.
    """

    name: str
    fewest: float
    usual: int
    most: float
    picoseconds: float
    taus: float


_NOSE_HOOVER = _Range("thermostat", 3, 100, 20_000, 20, 100)
_RELAXING = _Range("thermostat", 1, 100, 20_000, 20, 100)
#: These draw from the exact distribution for any damping time.
_EXACT = _Range("thermostat", 0, 100, 20_000, 20, 100)
_BAROSTAT = _Range("barostat", 5, 1000, 100_000, 100, 500)


@register_rule
class DampingTime(Rule):
    """A thermostat's or barostat's damping time cannot give what was asked.

    It is in time units and not in steps, so that 100 is right in `real` units and a thousand times too long in `metal`
    units. One that is too long never reaches its target, and one of a step or two makes the integration unstable.

    The usual values are 100 steps for a thermostat and 1000 for a barostat. Too long are 20,000 steps and 20 ps
    (100 tau in `lj` units), and five times that for a barostat, if the run does not last ten damping times. A Langevin
    or rescaling thermostat may be weak on purpose, and is reported only if the run does not last one. Too short are
    fewer than 3 steps for Nose-Hoover, 1 for Langevin and Berendsen, and 5 for a barostat.
    """

    id = "damping-time"
    is_free = True
    example = """
        units metal
        lattice fcc 3.615
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        pair_style eam
        pair_coeff * * Cu_u3.eam
        velocity all create 600 1 loop geom
        {}
        run 10
    """
    wrong = "fix heat all nvt temp 600 600 100"
    right = "fix heat all nvt temp 600 600 0.1"

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        if not run.is_dynamics or "dt/reset" in view.script.style_names("fix") or not view.setting("dt") > 0:
            return
        for bath in baths(view):
            if bath.temperature is not None and bath.temperature.damping:
                yield from self._judge(view, run, bath, bath.temperature.damping, _thermostat_range(bath))
            # How fast press/berendsen acts depends on its `modulus` as much as on its damping time.
            for pressure in bath.pressures if bath.fix.style != "press/berendsen" else ():
                if pressure.damping:
                    yield from self._judge(view, run, bath, pressure.damping, _BAROSTAT)

    def _judge(self, view: View, run: Run, bath: Bath, damping: float, allowed: _Range) -> Iterator[Finding]:
        dt, units = float(view.setting("dt")), view.units
        steps = round(damping / dt, 6)
        is_long = damping >= allowed.taus if units == "lj" else damping * TIME_UNITS[units][1] >= allowed.picoseconds
        needed = steps * (10 if allowed in (_NOSE_HOOVER, _BAROSTAT) else 1)
        if steps < allowed.fewest:
            effect = "too short to be integrated"
        elif steps >= allowed.most and is_long and _steps_in_force(bath, run) < needed:
            effect = f"too slow to hold its target in a run of {run.asked_steps} steps"
        else:
            return
        count = f"{steps:.0f}" if steps >= 10 else f"{steps:.2g}"
        yield self.finding(
            bath.fix.origin,
            f"the damping time of this {allowed.name}, {time_text(damping, units)}, is {count} times the step of "
            f"{time_text(dt, units)}: {effect}.",
            f"It is in time units, not in steps: use {allowed.usual * dt:g}, which is {allowed.usual} steps.",
            subject=allowed.name,
        )


def _thermostat_range(bath: Bath) -> _Range:
    if bath.temperature is not None and bath.temperature.keyword == "temp":
        return _NOSE_HOOVER
    return _EXACT if bath.fix.style in ("temp/csvr", "temp/csld", "gjf") or "gjf" in bath.fix.arguments else _RELAXING


def _steps_in_force(bath: Bath, run: Run) -> int:
    """How long the fix will have acted when this run ends."""
    return max(run.first_step - bath.fix.step, 0) + run.asked_steps
