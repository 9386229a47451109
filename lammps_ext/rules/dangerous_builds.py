"""Neighbour lists that were rebuilt too late."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.styles.view import View


@register_rule
class DangerousBuilds(Rule):
    """The neighbour list was rebuilt too late.

    An atom had already moved more than half the skin when LAMMPS first looked, so pairs may have been missed. The
    energy then drifts, and LAMMPS says so only in the last line of a run's statistics.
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

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if count := sum(map(int, re.findall(r"^Dangerous builds = (\d+)", run.output, re.M))):
            setting = view.script.latest.get("neigh_modify")
            yield self.finding(
                setting.origin if setting else run.origin,
                f"{count} neighbour lists were built too late in {run.steps} steps.",
                "Use `neigh_modify delay 0 every 1 check yes`.",
            )
