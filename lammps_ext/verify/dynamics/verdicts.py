"""The fixes of one run, and what is found about each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import has_action
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.view import Expected, View
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject


@dataclass(eq=False)
class Watched:
    """A fix in a run. It has no `action` if it has no reference, or if `obstacle` tells why that does not apply.

    `worst` keeps the worst comparison of each quantity, and `skipped` why a step could not be compared.
    """

    fix: Definition
    ranks: int
    action: Action | None = None
    obstacle: str = ""
    skipped: str = ""
    worst: dict[str, Check] = field(default_factory=dict)

    @classmethod
    def of(cls, fix: Definition, view: View, ranks: int) -> Watched:
        watched, style = cls(fix, ranks), find_style("fix", fix.style)
        if not has_action(style):
            return watched
        try:
            for keyword in (word for words in fix.modifiers for word in words[::2]):
                if keyword not in style.modifiable:
                    raise NotModelledError(f"fix_modify {keyword} is not modelled")
            watched.action = style.of_script(fix, view).action(view)
        except (NotModelledError, InputError) as error:
            watched.obstacle = str(error)
        return watched

    @property
    def label(self) -> str:
        return f"fix {self.fix.style} {self.fix.id}"

    @property
    def differs(self) -> bool:
        return any(check.status == "differs" for check in self.worst.values())

    def give_up(self, reason: object) -> None:
        self.action, self.obstacle = None, str(reason)

    def compared(self, step: int, expected: Expected) -> Check:
        assert expected.lammps is not None
        check = self._subject(step).compare(
            expected.quantity,
            expected.lammps,
            expected.values,
            expected.scale,
            tolerance=expected.tolerance,
            rows=expected.rows,
            reason=expected.note,
        )
        return replace(check, reason=expected.cause) if check.status == "differs" and expected.cause else check

    def keep(self, check: Check) -> None:
        if check.quantity not in self.worst or _badness(check) > _badness(self.worst[check.quantity]):
            self.worst[check.quantity] = check

    def judge(self, step: int, found: Iterable[Expected]) -> None:
        for expected in found:
            self.keep(self.compared(step, expected))

    def rows(self, step: int) -> list[Check]:
        """Its rows in the report. There are none for a fix without a reference, or one that had no chance to act."""
        if self.obstacle:
            return [self._subject(step).verdict("unchecked", self.obstacle)]
        if self.action and self.action.untried and not self.differs:
            return []
        rows = list(self.worst.values())
        if rows and self.action and self.action.left_out:
            rows.append(self._subject(step).verdict("unchecked", self.action.left_out, "the rest"))
        return rows

    def _subject(self, step: int) -> Subject:
        return Subject("fix", self.fix[1], step, self.ranks, self.fix.id)


def _badness(check: Check) -> tuple[bool, float]:
    error = math.inf if check.error is None or math.isnan(check.error) else check.error
    return check.status == "differs", error / (check.tolerance or 1)
