"""What became of each case, for a reader and as JUnit XML."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal
from xml.etree import ElementTree

from lammps_ext.io.text import PathLike, whole_file

#: An "error" is a case that cannot be read, or whose baseline cannot be written.
Status = Literal["passed", "recorded", "failed", "skipped", "error"]

_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class Outcome:
    """`kind` is "baseline", "log", "force-style" or "fix"."""

    name: str
    kind: str
    ranks: int
    status: Status
    message: str = ""
    seconds: float = 0.0

    def __str__(self) -> str:
        message = "".join(f"\n    {line}" for line in self.message.splitlines())
        return f"{self.status.upper()} {self.name} ({self.kind}, {self.ranks} rank{'s' * (self.ranks > 1)}){message}"


def exit_status(outcomes: Sequence[Outcome]) -> int:
    """2 for an error, 1 for a failure, 3 if nothing was compared or recorded, and else 0."""
    seen = {outcome.status for outcome in outcomes}
    return 2 if "error" in seen else 1 if "failed" in seen else 0 if seen - {"skipped"} else 3


def summary(outcomes: Sequence[Outcome]) -> str:
    counts: Counter[str] = Counter(outcome.status for outcome in outcomes)
    rarer = "".join(
        f", {counts[status]} {word}"
        for status, word in [("recorded", "recorded"), ("error", "unreadable or unwritable")]
        if counts[status]
    )
    return f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped{rarer}"


def write_junit(outcomes: Sequence[Outcome], path: PathLike) -> None:
    counts, root = Counter(outcome.status for outcome in outcomes), ElementTree.Element("testsuites")
    totals = {
        "tests": len(outcomes),
        "failures": counts["failed"],
        "errors": counts["error"],
        "skipped": counts["skipped"],
    }
    suite = ElementTree.SubElement(
        root, "testsuite", {name: str(count) for name, count in totals.items()}, name="lammps-ext"
    )
    for outcome in outcomes:
        name, message = (_NOT_XML.sub("?", text) for text in (f"{outcome.name}[{outcome.ranks}]", outcome.message))
        case = ElementTree.SubElement(
            suite, "testcase", classname=outcome.kind, name=name, time=f"{outcome.seconds:.3f}"
        )
        if tag := {"failed": "failure", "error": "error", "skipped": "skipped"}.get(outcome.status):
            ElementTree.SubElement(case, tag, message=message.partition("\n")[0]).text = message
        elif message:
            ElementTree.SubElement(case, "system-out").text = message
    ElementTree.indent(root)
    with whole_file(path) as stream:
        ElementTree.ElementTree(root).write(stream, "utf-8", xml_declaration=True)
