"""The outcome of checks: as objects, as a table and as JSON."""

from __future__ import annotations

import json
import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from lammps_ext.engine.confinement import PROTECTIONS
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.model.display import html_table

Status = Literal["agrees", "differs", "unchecked"]

#: The version of the JSON form.
FORMAT_VERSION = 1
#: A table with more rows than this shows only the worst step of each comparison.
_MAX_ROWS = 40
_WIDTH = 118


@dataclass(frozen=True)
class Check:
    """One comparison. `style` is LAMMPS's name for it, and `kind` is "pair", "angle", "compute" and so on.

    `error` is the largest difference as a fraction of the quantity's scale. `lammps` and `reference` are the
    values of a scalar, and `worst` names the atom, component or node with the largest difference. `name` is the
    ID of a template or a compute.
    """

    kind: str
    style: str
    quantity: str
    step: int
    ranks: int
    status: Status
    error: float | None = None
    tolerance: float | None = None
    lammps: float | None = None
    reference: float | None = None
    worst: dict[str, Any] | None = None
    reason: str = ""
    name: str = ""

    @property
    def label(self) -> str:
        return (
            f"{self.style} {self.name}" if self.kind == "template" else f"{self.kind} {self.style} {self.name}".strip()
        )

    @property
    def explanation(self) -> str:
        """The reason and the worst case, in words."""
        worst = ", ".join(f"{name} {value}" for name, value in (self.worst or {}).items())
        return "; ".join(filter(None, [self.reason, f"worst at {worst}" if worst else ""]))


@dataclass
class Report:
    """Checks and warnings. It prints as a table.

    For a script, `protection` names what kept it from the user's files, and `stopped` is the error that ended it.
    """

    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    protection: str = ""
    stopped: str = ""

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def extend(self, other: Report) -> None:
        self.checks += other.checks
        for message in other.warnings:
            self.warn(message)
        self.protection = other.protection or self.protection

    def drain(self) -> Report:
        """All that the report holds, which it then forgets."""
        drained = replace(self)
        vars(self).update(vars(Report()))
        return drained

    def having(self, status: Status) -> list[Check]:
        return [check for check in self.checks if check.status == status]

    @property
    def ok(self) -> bool:
        """Whether something was compared and nothing differs."""
        return self.exit_status == 0

    def __bool__(self) -> bool:
        return self.ok

    @property
    def exit_status(self) -> int:
        """0 if all is well, 1 if something differs, 2 if the script failed, 3 if nothing could be checked."""
        if self.having("differs"):
            return 1
        if self.stopped:
            return 2
        return 0 if self.having("agrees") else 3

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. NaN and infinity, which JSON lacks, are null."""
        always = ("error", "tolerance")
        checks = [
            {name: _finite(value) for name, value in asdict(check).items() if value not in (None, "") or name in always}
            for check in self.checks
        ]
        content = {"format_version": FORMAT_VERSION, "ok": self.ok, "checks": checks, "warnings": list(self.warnings)}
        return content | {name: text for name in ("protection", "stopped") if (text := getattr(self, name))}

    def write_json(self, path: PathLike) -> None:
        write_text(path, json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n")

    def rows(self) -> list[list[str]]:
        """The table of comparisons, with its heading."""
        compared = [check for check in self.checks if check.status != "unchecked"]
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

    def remarks(self) -> list[tuple[str, str]]:
        """What the table cannot hold: a label and a sentence for each cause, note and warning."""
        remarks: dict[object, tuple[str, str]] = {}
        labels: dict[Status, str] = {"differs": "differs", "unchecked": "unchecked", "agrees": "note"}
        for status, label in labels.items():
            for check in self.having(status):
                if check.explanation:
                    what = f"{check.label}, {check.quantity}, step {check.step}" if status == "differs" else check.label
                    key = (label, check.label, check.reason or check.quantity)
                    remarks.setdefault(key, (label, f"{what}: {check.explanation}"))
        said = {check.reason for check in self.checks}
        found = [*remarks.values(), *(("warning", message) for message in self.warnings if message not in said)]
        if self.protection:
            found.append(("sandbox", PROTECTIONS[self.protection]))
        if self.stopped:
            found.append(("stopped", " ".join(self.stopped.split())))
        return found

    def summary(self) -> str:
        counts = Counter(check.status for check in self.checks)
        unchecked = len({check.label for check in self.having("unchecked")})
        verdict = {0: "OK", 1: "DIFFERS", 2: "STOPPED", 3: "NOTHING CHECKED"}[self.exit_status]
        return f"{verdict}: {counts['agrees']} agree, {counts['differs']} differ, {unchecked} unchecked"

    def __str__(self) -> str:
        remarks = [
            textwrap.fill(
                text,
                _WIDTH,
                initial_indent=f"{label + ':':<11}",
                subsequent_indent=" " * 11,
                break_on_hyphens=False,
                break_long_words=False,
            )
            for label, text in self.remarks()
        ]
        return "\n\n".join(filter(None, [format_table(self.rows()), "\n".join(remarks), self.summary()]))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_table(self.rows(), [*(f"{label}: {text}" for label, text in self.remarks()), self.summary()])


def format_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows as aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _span(steps: Iterable[int]) -> str:
    ordered = sorted(set(steps))
    return str(ordered[0]) if len(ordered) == 1 else f"{ordered[0]}..{ordered[-1]}"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
