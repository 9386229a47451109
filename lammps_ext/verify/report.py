"""The outcome of checks: as objects, as a table and as JSON."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from lammps_ext.engine.confinement import PROTECTIONS
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.model.dataframe import data_frame
from lammps_ext.model.display import html_table
from lammps_ext.rules.finding import Finding
from lammps_ext.verify.check import Check, Status
from lammps_ext.verify.record import RunRecord
from lammps_ext.verify.tables import (
    Thing,
    comparison_rows,
    format_finding,
    format_remarks,
    format_table,
    format_things,
    things_of,
)

__all__ = ["Check", "Report", "Status"]

#: The version of the JSON form.
FORMAT_VERSION = 1
_FORCE_STYLES = ("pair", "bond", "angle", "dihedral", "improper", "kspace")
#: Kinds of check that count for nothing while every force style is unchecked, since they start from LAMMPS's forces.
_RESTING_ON_FORCES = ("thermo", "total", "fix", "probe", "ranks")
_NAMED = 4


@dataclass
class Report:
    """Checks and warnings. It prints as a table.

    For a script, `protection` names what kept it from the user's files, and `stopped` is the error that ended it.
    `findings` has the mistakes that the rules found, and `undecided` the rules for which a run was cut too short.
    `silenced` has the findings that were ignored by request, and `defaults` a sentence for each default of LAMMPS that
    is silently in force.
    `runs` has the thermo output of each run, and `sources` the text of the script and of the files that it includes.
    `awaited` has the rows that stand in for comparisons which a script may not reach.
    """

    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    protection: str = ""
    stopped: str = ""
    findings: list[Finding] = field(default_factory=list)
    undecided: list[Finding] = field(default_factory=list)
    silenced: list[Finding] = field(default_factory=list)
    defaults: list[str] = field(default_factory=list)
    runs: list[RunRecord] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    awaited: list[Check] = field(default_factory=list)

    def add_awaited(self) -> None:
        """After a script has stopped, give a row to each thing that was still to be compared."""
        labels = {check.label for check in self.checks}
        self.checks += {check.label: check for check in self.awaited if check.label not in labels}.values()

    def add_finding(self, finding: Finding) -> None:
        held = self.undecided if finding.severity == "undecided" else self.findings
        if finding.key not in _keys(held):
            held.append(finding)

    def add_silenced(self, finding: Finding) -> None:
        if finding.severity != "undecided" and finding.key not in _keys(self.silenced):
            self.silenced.append(finding)

    def silence(self, ids: Collection[str]) -> None:
        """Move the findings of these rules to `silenced`."""
        self.silenced += [finding for finding in self.findings if finding.id in ids]
        self.findings = [finding for finding in self.findings if finding.id not in ids]
        self.undecided = [finding for finding in self.undecided if finding.id not in ids]

    def add_default(self, sentence: str) -> None:
        if sentence not in self.defaults:
            self.defaults.append(sentence)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def extend(self, other: Report) -> None:
        self.checks += other.checks
        self.runs += other.runs
        self.awaited += other.awaited
        self.sources |= other.sources
        for message in other.warnings:
            self.warn(message)
        for finding in [*other.findings, *other.undecided]:
            self.add_finding(finding)
        for finding in other.silenced:
            self.add_silenced(finding)
        for sentence in other.defaults:
            self.add_default(sentence)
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
        agreeing = {check.kind for check in self.having("agrees")}
        if any(check.kind in _FORCE_STYLES for check in self.checks):
            agreeing -= {*_RESTING_ON_FORCES}
        return 0 if agreeing else 3

    @property
    def strict_exit_status(self) -> int:
        """As `exit_status`, but 1 in place of 0 if anything is unchecked or there is a finding."""
        return self.exit_status or (1 if self.having("unchecked") or self.findings else 0)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. NaN and infinity, which JSON lacks, are null."""
        always = ("error", "tolerance")
        checks = [
            {name: _finite(value) for name, value in asdict(check).items() if value not in (None, "") or name in always}
            for check in self.checks
        ]
        content = {"format_version": FORMAT_VERSION, "ok": self.ok, "checks": checks, "warnings": list(self.warnings)}
        content["findings"] = [finding.to_dict() for finding in self.findings]
        content["defaults"] = list(self.defaults)
        for name, findings in (("undecided", self.undecided), ("silenced", self.silenced)):
            if findings:
                content[name] = [finding.to_dict() for finding in findings]
        return content | {name: text for name in ("protection", "stopped") if (text := getattr(self, name))}

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each check, unchecked ones too, and a column for each field of `Check`.

        A number that a check does not have is NaN. Findings and warnings are not in the table.
        """
        table = data_frame([asdict(check) for check in self.checks], [column.name for column in fields(Check)])
        return table.astype(dict.fromkeys(("error", "tolerance", "lammps", "reference"), float))

    def write_json(self, path: PathLike) -> None:
        write_text(path, json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n")

    def things(self) -> list[Thing]:
        """The checks by force style, compute, fix and so on. What differs comes first."""
        return things_of(self.checks)

    def rows(self) -> list[list[str]]:
        """The table of comparisons, with its heading."""
        return comparison_rows(self.checks)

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

    def worst_first(self) -> list[Finding]:
        """The findings: errors and then warnings, each in the order in which they were found."""
        return sorted(self.findings, key=lambda finding: finding.severity != "error")

    def closing_remarks(self) -> list[tuple[str, str]]:
        """What follows the findings, with a label each: the undecided rules, the silenced ones, and the defaults."""
        remarks = []
        if ids := _ids(self.undecided):
            need, remedy = "needs" if len(ids) == 1 else "need", _longest(self.undecided)
            remarks.append(("undecided", f"{', '.join(ids)} {need} a longer run than --steps left. {remedy}"))
        if ids := _ids(self.silenced):
            remarks.append(("silenced", f"{_counted(len(self.silenced), 'finding')} of {', '.join(ids)}"))
        return remarks + [("default", sentence) for sentence in self.defaults]

    def summary(self) -> str:
        """The last line. It begins with OK only if every force style was compared, and it counts the findings."""
        things = self.things()
        styles = [thing for thing in things if thing.kind in _FORCE_STYLES]
        compared = [thing for thing in styles if not thing.having("unchecked")]
        differing = [thing for thing in things if thing.verdict == "differs"]
        unchecked = [thing for thing in things if thing.verdict in ("unchecked", "partly")]
        verdict = {0: "OK", 1: "DIFFERS", 2: "STOPPED", 3: "NOTHING CHECKED"}[self.exit_status]
        if verdict == "OK" and unchecked:
            verdict = "OK AS FAR AS CHECKED" if len(compared) == len(styles) else "PARTLY CHECKED"
        parts = [_listed([thing.label for thing in differing])] if differing else []
        if self.findings:
            but = "but " if self.ok else ""
            parts.append(f"{but}{_counted(len(self.findings), 'finding')} ({_listed(_ids(self.worst_first()))})")
        parts.append(f"{len(compared)} of {len(styles)} force styles compared" if styles else "no force style")
        parts.append(f"{len(self.having('agrees'))} comparisons agree")
        labels = [thing.label for thing in unchecked]
        parts.append(f"unchecked: {_listed(labels)}" if labels else "nothing is unchecked")
        if self.undecided:
            parts.append(f"{_counted(len(_ids(self.undecided)), 'rule')} undecided")
        if self.silenced:
            parts.append(f"{_counted(len(self.silenced), 'finding')} silenced")
        return f"{verdict}: {'; '.join(parts)}"

    def text(self, verbose: bool = False) -> str:
        """The report for a person: a line for each thing, or with `verbose` a row for each comparison."""
        table = format_table(self.rows()) if verbose else format_things(self.things())
        remarks, closing = format_remarks(self._shown_remarks(verbose)), format_remarks(self.closing_remarks())
        findings = map(format_finding, self.worst_first())
        return "\n\n".join(filter(None, [table, remarks, *findings, closing, self.summary()]))

    def _shown_remarks(self, verbose: bool) -> list[tuple[str, str]]:
        return [(label, text) for label, text in self.remarks() if verbose or label != "unchecked"]

    def __str__(self) -> str:
        return self.text()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        rows = [[thing.verdict, thing.label, thing.description] for thing in self.things()]
        remarks = [f"{label}: {text}" for label, text in self._shown_remarks(verbose=False)]
        findings = [[one.severity, one.origin, one.message, one.remedy, one.id] for one in self.worst_first()]
        closing = [*(f"{label}: {text}" for label, text in self.closing_remarks()), self.summary()]
        checks_part = html_table([["status", "what", "result"], *rows] if rows else [], remarks)
        heading = ["severity", "where", "finding", "remedy", "rule"]
        return checks_part + html_table([heading, *findings] if findings else [], closing)


def _keys(findings: Sequence[Finding]) -> set[tuple[str, ...]]:
    return {finding.key for finding in findings}


def _ids(findings: Sequence[Finding]) -> list[str]:
    return list(dict.fromkeys(finding.id for finding in findings))


def _longest(undecided: Sequence[Finding]) -> str:
    """The remedy that serves all of them: the one that asks for the most steps, or for no cut at all."""

    def steps(finding: Finding) -> float:
        asked = re.search(r"--steps (\d+)", finding.remedy)
        return int(asked.group(1)) if asked else math.inf

    return max(undecided, key=steps).remedy


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
