"""What a rule knows about a run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from lammps_ext.io.log import parse_log
from lammps_ext.model.command import Command
from lammps_ext.model.thermo import Thermo


@dataclass(frozen=True)
class Run:
    """A `run`, `minimize` or `rerun`. A `run ... every` is one run, with the `command` of its first segment.

    Attributes
    ----------
    command
        As LAMMPS got it, with its `origin`.
    asked_steps
        The steps or iterations that the script asks for, before any cut. It is 0 for a `rerun`.
    is_cut
        Whether `--steps` has shortened it.
    follows_cut
        Whether `--steps` has shortened an earlier one, so that the system is not where the script would have it.
    first_step, first_count
        The step and the number of atoms as it begins.
    last_step, last_count
        The same as it ends. Before the run, and after one that failed, they are those of its beginning.
    output
        What LAMMPS printed during it.
    """

    command: Command
    asked_steps: int
    is_cut: bool
    follows_cut: bool
    first_step: int
    first_count: int
    last_step: int
    last_count: int
    output: str = ""

    @property
    def origin(self) -> str:
        return self.command.origin

    @property
    def is_dynamics(self) -> bool:
        """Whether the script asks for at least one step in time."""
        return self.command.name == "run" and self.asked_steps > 0

    @property
    def steps(self) -> int:
        """The steps that were taken."""
        return self.last_step - self.first_step

    @cached_property
    def thermo(self) -> Thermo | None:
        """Its thermo rows, to the digits that the script prints, or None if they cannot be read."""
        tables = [table for table in parse_log(self.output) if table.printed]
        if not tables:
            return None
        names = tables[0].names
        return Thermo(names, [row for table in tables if table.names == names for row in table.printed])
