"""What all rules share, and the table of them."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import ClassVar, TypeVar

from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.command import Command
from lammps_ext.rules.finding import Finding, Severity
from lammps_ext.rules.run import Run
from lammps_ext.styles.registry import is_ours
from lammps_ext.styles.view import View


class Rule:
    """Looks for one kind of mistake. A subclass's docstring is its entry in the manual: what it finds and why.

    A simulation has one instance of each rule, which may remember what it saw. Under MPI every rank runs it and must
    come to the same result. A rule that raises `NotModelledError` has nothing to say.
    """

    id: ClassVar[str]
    severity: ClassVar[Severity] = "warning"
    #: Whether it takes no time that grows with the system. It then speaks outside `check` too.
    is_free: ClassVar[bool] = False
    #: A regular expression for the warnings of LAMMPS that its findings explain.
    explains: ClassVar[str] = ""
    #: A whole script with one `{}`. With `wrong` there it has the mistake, and with `right` it has no finding at all.
    example: ClassVar[str]
    wrong: ClassVar[str]
    right: ClassVar[str]

    def before(self, view: View, run: Run) -> Iterable[Finding]:
        """What can be seen as a run is about to begin."""
        return ()

    def after(self, view: View, run: Run) -> Iterable[Finding]:
        """What can be seen when it has ended. In a check, `view.start` has the system as it began."""
        return ()

    def failed(self, error: LammpsError, run: Run) -> Iterable[Finding]:
        """What can be said of a run that ended in an error. LAMMPS cannot be asked any more."""
        return ()

    def at_end(self) -> Iterable[Finding]:
        """What was held back in case a later command would mend it, once a checked script has ended."""
        return ()

    def warned(self, text: str, command: Command, run: Run | None) -> Iterable[Finding]:
        """What can be said of a warning of LAMMPS that no finding explains. `run` is None for other commands."""
        return ()

    def finding(
        self, origin: str, message: str, remedy: str, subject: str = "", severity: Severity | None = None
    ) -> Finding:
        """A finding of this rule. `message` and `remedy` are whole sentences."""
        return Finding(self.id, severity or self.severity, origin, message, remedy, subject)

    def needs_longer(self, run: Run, steps: int | None = None) -> Finding:
        """Says that a cut run is too short for this rule, and how many `steps` would do if not only all."""
        remedy = "Leave out --steps." if steps is None else f"Use --steps {steps} or more."
        return Finding(self.id, "undecided", run.origin, "the run was cut too short to tell.", remedy)


_RULES: dict[str, type[Rule]] = {}
_R = TypeVar("_R", bound=type[Rule])


def register_rule(cls: _R) -> _R:
    """A class decorator that makes a rule part of every later check."""
    if not (isinstance(cls, type) and issubclass(cls, Rule) and hasattr(cls, "id")):
        raise InputError(f"{cls!r} must derive from rules.Rule and have an id")
    if not (isinstance(cls.id, str) and re.fullmatch(r"[\w./-]+", cls.id)):
        raise InputError(f"a rule's id must be one word such as 'hot-start', not {cls.id!r}")
    if cls.id not in _RULES or not is_ours(cls):  # a user's own wins, whichever comes first
        _RULES[cls.id] = cls
    return cls


@cache
def _load_ours() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"lammps_ext.rules.{module.name}")


def registered_rules() -> dict[str, type[Rule]]:
    """Every rule, in the order of the IDs."""
    _load_ours()
    return dict(sorted(_RULES.items()))


def users_rules() -> list[type[Rule]]:
    """The rules that a user has registered."""
    return [rule for rule in _RULES.values() if not is_ours(rule)]
