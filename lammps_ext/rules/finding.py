"""What a rule reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

#: "error": the results are wrong. "warning": they probably are. "undecided": a run was cut too short to tell.
Severity = Literal["error", "warning", "undecided"]


@dataclass(frozen=True)
class Finding:
    """A mistake in a script.

    Parameters
    ----------
    id
        The rule that found it, such as "lost-atoms".
    severity
        "error" if the results are wrong, and "warning" if they probably are.
    origin
        The script and line of the command to change, such as "in.melt:17".
    message
        What is wrong, with the measured evidence.
    remedy
        What to do about it.
    subject
        Tells apart the findings of one rule at one line. Each is reported once, however often a loop comes by.
    """

    id: str
    severity: Severity
    origin: str
    message: str
    remedy: str
    subject: str = field(default="", repr=False, compare=False)

    @property
    def key(self) -> tuple[str, ...]:
        return self.id, self.severity, self.origin, self.subject

    def to_dict(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ("id", "severity", "origin", "message", "remedy")}

    def __str__(self) -> str:
        where = f"{self.origin}: " if self.origin else ""
        return f"{where}{self.message} {self.remedy} [{self.id}]"
