"""LAMMPS's own warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lammps_ext.model.command import Command
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run

#: What stands before LAMMPS's own words in a message.
PREFIX = "LAMMPS warns: "
_NUMBER = re.compile(r"(?<![A-Za-z_\d])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_LINK = re.compile(r"\s*For more information see (https?://\S+)")


@register_rule
class WarningOfLammps(Rule):
    """LAMMPS printed a warning.

    It goes on after a warning, which is easily lost among the thermo rows: ask for 216 molecules, and it may place
    198. The warnings of every command and every rank are reported. Those that differ only in their numbers are
    reported once for each line, and once in all if runs repeat them. A warning is left out where another rule has
    explained it, and so is the remark that atoms will not move in a `run 0`.
    """

    id = "lammps-warning"
    is_free = True
    example = """
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 random {} 1 NULL overlap 1.0 maxtry 50
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        run 0
    """
    wrong = "60"
    right = "10"

    def __init__(self) -> None:
        self._said_in_runs: set[str] = set()

    def warned(self, text: str, command: Command, run: Run | None) -> Iterator[Finding]:
        gist = _NUMBER.sub("#", text)
        if run is not None:
            if gist in self._said_in_runs or (text.startswith("No fixes with time integ") and not run.is_dynamics):
                return
            self._said_in_runs.add(gist)
        link = _LINK.search(text)
        remedy = f"See {link[1]}" if link else f"Make sure that this `{command.name}` does what you mean."
        yield self.finding(command.origin, f"{PREFIX}{_LINK.sub('', text).rstrip('.')}.", remedy, gist)
