"""Neighbour lists that were rebuilt too late."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.switches import NO, YES
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.integrators import integrators, moved_by
from lammps_ext.rules.run import Run
from lammps_ext.rules.travel import distances_travelled
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.view import View

_COUNTS = re.compile(r"^Neighbor list builds = (\d+)\s+Dangerous builds = (\d+)", re.MULTILINE)
#: Integrators under which an atom follows its velocity and its force, with no friction of their own.
_INERTIAL = re.compile(r"(nve|nvt|npt|nph)(/(a?sphere|sllod|body))?|rigid.*")
#: The share of the moving atoms that must cross the skin.
_MANY = 0.01


@dataclass(frozen=True)
class _Schedule:
    """What `neigh_modify` has said. LAMMPS first thinks of a new list `wait` steps after the last."""

    wait: float
    checks: bool
    text: str
    origin: str

    @classmethod
    def of(cls, script: ScriptState) -> _Schedule:
        values, origin = {"delay": "0", "every": "1", "check": "yes", "once": "no"}, ""
        for words in script.kept.get("neigh_modify", []):
            for keyword in values:
                value = "".join(words.after(keyword))
                if value.isdigit() or (keyword in ("check", "once") and value in YES + NO):
                    values[keyword], origin = value, words.origin
        if values.pop("once") in YES:
            return cls(math.inf, False, "once yes", origin)
        every = max(int(values["every"]), 1)
        wait = every * max(math.ceil(int(values["delay"]) / every), 1)
        return cls(wait, values["check"] in YES, " ".join(map(" ".join, values.items())), origin)


@register_rule
class DangerousBuilds(Rule):
    """The neighbour list was rebuilt too late.

    An atom had already moved more than half the skin when LAMMPS first looked, so pairs may have been missed. The
    energy then drifts, and LAMMPS says so only in the last line of a run's statistics, or under `post no` not at all.
    Nothing is missed if LAMMPS looks on every step, whatever it counts.

    With `check no` or `once yes`, LAMMPS never looks. `check` then estimates from the velocities and the forces how far
    atoms move while a list is in use. It speaks if 1% of them cross the whole skin, twice what LAMMPS would allow, so
    that a few fast atoms in a large system are no finding.
    """

    id = "dangerous-builds"
    is_free = True
    example = """
        lattice fcc 0.8
        region box block 0 4 0 4 0 4
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 3.0 1 loop geom
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        {}
        fix move all nve
        run 100
    """
    wrong = "neigh_modify delay 20"
    right = "neigh_modify delay 0"

    def __init__(self) -> None:
        self._runs: Counter[_Schedule] = Counter()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        schedule = _Schedule.of(view.script)
        has_pairs = view.script.forces["pair"].style not in ("none", "zero")
        if not (run.is_dynamics and has_pairs and schedule.wait > 1):
            return
        evidence = _counted(view, run) if schedule.checks else self._estimated(view, run, schedule)
        if evidence and not run.follows_cut:
            remedy = "once no" if math.isinf(schedule.wait) else "delay 0 every 1 check yes"
            yield self.finding(schedule.origin, f"with `{schedule.text}`, {evidence}.", f"Use `neigh_modify {remedy}`.")
        elif evidence or run.is_cut:
            yield self.needs_longer(run)

    def _estimated(self, view: View, run: Run, schedule: _Schedule) -> str:
        self._runs[schedule] += 1
        is_due = self._runs[schedule].bit_count() == 1  # the runs 1, 2, 4, 8... of a loop
        if view.start is None or not is_due:
            return ""
        builds, _ = view.neighbour_builds()
        steps = int(min(schedule.wait - 1, run.steps // max(builds, 1)))  # some fixes force builds
        members = moved_by(view, *(fix for fix in integrators(view) if _INERTIAL.fullmatch(fix.style)))
        if not members.any():
            return ""
        distances = distances_travelled(view, members, steps * view.setting("dt"))
        share = float(np.mean(distances > view.script.skin))
        if share < _MANY:
            return ""
        return (
            f"a neighbour list is used for {steps} steps unchecked, in which about {share:.0%} of the moving atoms "
            f"cross the whole skin of {view.script.skin:g} (the fastest moves {distances.max():.2g}), "
            "so pairs are missed"
        )


def _counted(view: View, run: Run) -> str:
    """LAMMPS's own count. Of a `run ... every` it is that of the worst segment that is known."""
    printed = [(int(builds), int(late)) for builds, late in _COUNTS.findall(run.output)]
    builds, late = max([*printed, view.neighbour_builds()], key=lambda counts: counts[1])
    if not late:
        return ""
    return f"{late} of {builds} neighbour lists may have come too late: an atom was already past half the skin"
