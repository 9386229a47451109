"""What all fixes share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from lammps_ext.errors import NotModelledError
from lammps_ext.styles.defined import Defined
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.view import Expected, View


@dataclass(frozen=True)
class Fix(Defined):
    """A fix. `id` and `group` are its own and its group's name in a simulation.

    Its reference is an `action`, what it does in a step, or the values that are `expected` of it between runs.
    """

    kind: ClassVar[str] = "fix"
    #: The keywords of `fix_modify` that its reference heeds, or that change nothing which is compared.
    modifiable: ClassVar[tuple[str, ...]] = ("energy", "virial")

    def action(self, view: View) -> Action:
        """What the fix does in the steps of the run that is about to begin."""
        raise NotModelledError("there is no reference for this style")

    def expected(self, view: View) -> list[Expected]:
        """The values that LAMMPS should have for this fix at one moment, and their scale."""
        raise NotModelledError("there is no reference for this style")


def has_action(style: object) -> bool:
    """Whether a class of the registry is a fix that states what it does in a step."""
    return isinstance(style, type) and issubclass(style, Fix) and style.action is not Fix.action
