"""Checks as tables for people: a line for each thing, or a row for each comparison."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lammps_ext.rules.finding import Finding
from lammps_ext.verify.check import Check, Status

WIDTH = 118
#: A table with more rows than this shows only the worst step of each comparison.
_MAX_ROWS = 40
#: The width of the labels at the left.
_MARGIN = 11
_GLUE = "\N{NO-BREAK SPACE}"
_ORDER = ("differs", "unchecked", "partly", "agrees")


@dataclass(frozen=True)
class Thing:
    """A force style, a compute, a fix or the like, with all its checks."""

    label: str
    checks: list[Check]

    def having(self, status: Status) -> list[Check]:
        return [check for check in self.checks if check.status == status]

    @property
    def kind(self) -> str:
        return self.checks[0].kind

    @property
    def verdict(self) -> str:
        """A status, or "partly" where some of it agrees and the rest is unchecked."""
        if self.having("differs"):
            return "differs"
        if self.having("unchecked"):
            return "partly" if self.having("agrees") else "unchecked"
        return "agrees"

    @property
    def description(self) -> str:
        if differing := self.having("differs"):
            worst = max(differing, key=lambda check: check.error or 0)
            size = f": off by {worst.error:.1e}, where {worst.tolerance:.1e} is allowed" if _measured(worst) else ""
            return f"{_quantities(differing)} at step {_span(check.step for check in differing)}{size}"
        parts = []
        if agreeing := self.having("agrees"):
            error = max(check.error or 0 for check in agreeing)
            parts.append(_quantities(agreeing) + (f" within {error:.0e}" if error else ""))
        unchecked = self.having("unchecked")
        for reason in dict.fromkeys(check.reason for check in unchecked):
            what = _quantities([check for check in unchecked if check.reason == reason])
            parts.append(f"not {what}: {reason}" if agreeing and what != "all" else reason)
        return "; ".join(parts)


def things_of(checks: Iterable[Check]) -> list[Thing]:
    """What differs comes first, and then what is unchecked. All thermo columns are one thing, unless they differ."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        together = check.kind == "thermo" and check.status != "differs"
        groups.setdefault("thermo output" if together else check.label, []).append(check)
    return sorted((Thing(*group) for group in groups.items()), key=lambda thing: _ORDER.index(thing.verdict))


def _measured(check: Check) -> bool:
    return check.error is not None and check.tolerance is not None


def _quantities(checks: Iterable[Check]) -> str:
    return ", ".join(dict.fromkeys(check.quantity for check in checks))


def _span(steps: Iterable[int]) -> str:
    ordered = sorted(set(steps))
    return str(ordered[0]) if len(ordered) == 1 else f"{ordered[0]}..{ordered[-1]}"


def comparison_rows(checks: Iterable[Check]) -> list[list[str]]:
    """A heading, and a row for each comparison."""
    compared = [check for check in checks if check.status != "unchecked"]
    groups: dict[object, list[Check]] = {}
    for k, check in enumerate(compared):
        key = (check.label, check.quantity, check.ranks, check.status) if len(compared) > _MAX_ROWS else k
        groups.setdefault(key, []).append(check)
    rows = [["style", "quantity", "step", "ranks", "status", "error", "tolerance", "LAMMPS", "reference"]]
    for group in groups.values():
        check = max(group, key=lambda check: check.error or 0)
        steps = _span(check.step for check in group)
        figures = ["" if value is None else f"{value:.1e}" for value in (check.error, check.tolerance)]
        values = ["" if value is None else f"{value:.15g}" for value in (check.lammps, check.reference)]
        rows.append([check.label, check.quantity, steps, str(check.ranks), check.status, *figures, *values])
    return rows if groups else []


def format_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows as aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def hanging(head: str, text: str) -> str:
    """A text that begins after `head`, and goes on below its own beginning. A `command` stays on one line."""
    indent = " " * len(head)
    text = re.sub(r"`[^`]*`", lambda command: command.group().replace(" ", _GLUE), text)
    return textwrap.fill(
        text, WIDTH, initial_indent=head, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    ).replace(_GLUE, " ")


def format_remarks(remarks: Iterable[tuple[str, str]]) -> str:
    """Sentences, each after its label."""
    return "\n".join(hanging(f"{label + ':':<{_MARGIN}}", text) for label, text in remarks)


def format_finding(finding: Finding) -> str:
    """The place, the evidence and the rule, and below them the remedy."""
    where = f"{finding.origin}: " if finding.origin else ""
    evidence = format_remarks([(finding.severity, f"{where}{finding.message} [{finding.id}]")])
    return f"{evidence}\n{hanging(' ' * _MARGIN, finding.remedy)}".rstrip()


def format_things(things: Sequence[Thing]) -> str:
    width = max((len(thing.label) for thing in things), default=0)
    return "\n".join(
        hanging(f"{thing.verdict:<{_MARGIN}}{thing.label:<{width}}  ", thing.description) for thing in things
    )
