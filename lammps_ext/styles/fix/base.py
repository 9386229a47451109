"""What all fixes share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from lammps_ext.errors import NotModelledError
from lammps_ext.styles.defined import Defined
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True)
class Fix(Defined):
    """A fix. `id` and `group` are its own and its group's name in a simulation."""

    kind: ClassVar[str] = "fix"

    def expected(self, view: View) -> list[Expected]:
        """The values that LAMMPS should have for this fix at one moment, and their scale."""
        raise NotModelledError("there is no reference for this style")
